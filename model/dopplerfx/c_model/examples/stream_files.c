#include "stream_files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

uint32_t field_of(const struct word *word, int lsb, int bits) {
    uint64_t both = word->pieces[lsb / 32] | (uint64_t)word->pieces[lsb / 32 + 1] << 32;
    return (uint32_t)((both >> lsb % 32) & (((uint64_t)1 << bits) - 1));
}

/* Above the fields that the word has */
static void put(struct word *word, int64_t value, int bits) {
    uint64_t field = (uint64_t)value & (UINT64_MAX >> (64 - bits));
    int piece = word->bits / 32, place = word->bits % 32;
    word->pieces[piece] |= (uint32_t)(field << place);
    for (field >>= 32 - place; field; field >>= 32) word->pieces[++piece] |= (uint32_t)field;
    word->bits += bits;
}

/* Writes the word with its tlast, and leaves it empty. */
static void send(FILE *file, struct word *word, bool last) {
    char line[8 * WORD_PIECES + 1];
    size_t length = 0;
    put(word, last, 1);
    for (int lsb = (word->bits - 1) / 4 * 4; lsb >= 0; lsb -= 4) {
        line[length++] = "0123456789abcdef"[field_of(word, lsb, 4)];
    }
    line[length++] = '\n';
    fwrite(line, 1, length, file);
    *word = (struct word){.bits = 0};
}

static void write_row(FILE *file, const struct dfx_row *row, const uint32_t *times) {
    struct word word = {.bits = 0};
    for (int p = 0; p < DFX_PILOTS; p++) {
        bool last = p == DFX_PILOTS - 1;
        put(&word, row->words.re[p], DFX_H_WORD);
        put(&word, row->words.im[p], DFX_H_WORD);
        put(&word, last ? row->flags : 0, DFX_FLAG_BITS);
        if (DFX_TIME_BITS) put(&word, times[p], 32);
        send(file, &word, last);
    }
}

static void write_diag(FILE *file, const struct dfx_diag *diag) {
    struct word word = {.bits = 0};
    for (int j = 0; j < DFX_MAX_RANK; j++) {
        bool last = j == DFX_MAX_RANK - 1;
        put(&word, diag->diag[j], DFX_DIAG_WORD);
        put(&word, last ? diag->flags : 0, DFX_FLAG_BITS);
        send(file, &word, last);
    }
}

static void write_modes(FILE *file, const struct dfx_modes *modes) {
    struct word word = {.bits = 0};
#if defined DFX_PAPER
    for (int j = 0; j < DFX_MAX_RANK; j++) {
        put(&word, modes->diag[j], DFX_DIAG_WORD);
        put(&word, modes->diag_beta[j], DFX_DIAG_WORD);
        send(file, &word, j == DFX_MAX_RANK - 1);
    }
#elif defined DFX_REFINED
    for (int beat = 0; beat < DFX_MAX_RANK * DFX_PROBES; beat++) {
        put(&word, modes->probe_re[beat / DFX_PROBES][beat % DFX_PROBES], DFX_Z_WORD);
        put(&word, modes->probe_im[beat / DFX_PROBES][beat % DFX_PROBES], DFX_Z_WORD);
        put(&word, modes->power, DFX_ENERGY_BITS);
        put(&word, modes->change, DFX_ENERGY_BITS);
        put(&word, modes->held, 1);
#ifdef DFX_TIMED
        put(&word, modes->paired, DFX_PROBES - 1);
#endif
        send(file, &word, beat == DFX_MAX_RANK * DFX_PROBES - 1);
    }
#else
    for (int lag = 0; lag < DFX_WINDOW; lag++) {
        put(&word, modes->mode_re[lag], DFX_Z_WORD);
        put(&word, modes->mode_im[lag], DFX_Z_WORD);
        put(&word, modes->length, DFX_LENGTH_BITS);
        put(&word, modes->column, DFX_COLUMN_BITS);
        send(file, &word, lag == DFX_WINDOW - 1);
    }
#endif
}

static void write_rank(FILE *file, const struct dfx_rank *rank) {
    struct word word = {.bits = 0};
    put(&word, rank->rank, DFX_RANK_BITS);
    put(&word, rank->flags, DFX_FLAG_BITS);
    send(file, &word, true);
}

#ifdef DFX_SPECTRAL
static void write_after_rank(struct stream_files *files, const struct dfx_streams *s) {
    struct word word = {.bits = 0};
    for (int point = 0; point < DFX_POINTS; point++) {
        bool last = point == DFX_POINTS - 1;
        put(&word, s->power.power[point], DFX_POWER_WORD);
        put(&word, s->power.length, DFX_LENGTH_BITS);
        put(&word, s->power.column, DFX_COLUMN_BITS);
        put(&word, last ? s->power.flags : 0, DFX_FLAG_BITS);
        send(files->power, &word, last);
    }
}
#else
static void send_with_report(FILE *file, struct word *word, const struct dfx_report *report) {
    put(word, report->rank, DFX_RANK_BITS);
    put(word, report->flags, DFX_FLAG_BITS);
    put(word, report->lag, DFX_LAG_BITS);
    put(word, report->snr, DFX_SNR_WORD);
    send(file, word, true);
}

static void write_after_rank(struct stream_files *files, const struct dfx_streams *s) {
    struct word word = {.bits = 0};
    put(&word, s->corr.num, 2 * DFX_CORR_WORD + 4);
    put(&word, s->corr.den, 2 * DFX_CORR_WORD + 4);
    send_with_report(files->corr, &word, &s->corr.report);
    put(&word, s->eta.eta, DFX_ETA_WORD);
    send_with_report(files->eta, &word, &s->eta.report);
}
#endif

void write_streams(struct stream_files *files, const struct dfx_streams *s, const uint32_t *times) {
    struct word result = {.bits = DFX_RESULT_BITS};
    dfx_model_pack(&s->result, result.pieces);
    send(files->result, &result, true);
    if (!files->ls) return;

    write_row(files->ls, &s->ls, times);
#ifdef DFX_ENVELOPE
    write_row(files->envelope, &s->envelope, times);
#endif
#ifdef DFX_GUARD
    write_row(files->guard, &s->guard, times);
#endif
    write_diag(files->diag, &s->diag);
    write_modes(files->modes, &s->modes);
    write_rank(files->rank, &s->rank);
    write_after_rank(files, s);
}

/* It replaces no file, since the folder might be the vector set itself. */
static FILE *create(const char *folder, const char *stream) {
    char path[FILENAME_MAX];
    const char *cause = "its name is too long";
    if (snprintf(path, sizeof path, "%s/%s.hex", folder, stream) < (int)sizeof path) {
        bool exists = fopen(path, "rb") != NULL;
        FILE *file = exists ? NULL : fopen(path, "wb");
        if (file) return file;
        cause = exists ? "it is already there" : strerror(errno);
    }
    fprintf(stderr, "run: cannot write %s/%s.hex: %s\n", folder, stream, cause);
    exit(EXIT_FAILURE);
}

void open_inner_streams(struct stream_files *files, const char *folder) {
    files->ls = create(folder, "ls");
#ifdef DFX_ENVELOPE
    files->envelope = create(folder, "envelope");
#endif
#ifdef DFX_GUARD
    files->guard = create(folder, "guard");
#endif
    files->diag = create(folder, "diag");
    files->modes = create(folder, "modes");
    files->rank = create(folder, "rank");
#ifdef DFX_SPECTRAL
    files->power = create(folder, "power");
#else
    files->corr = create(folder, "corr");
    files->eta = create(folder, "eta");
#endif
}

void close_streams(struct stream_files *files) {
    FILE *every[] = {
        files->ls, files->envelope, files->guard, files->diag, files->modes,
        files->rank, files->power, files->corr, files->eta, files->result,
    };
    for (size_t i = 0; i < sizeof every / sizeof *every; i++) {
        if (every[i] && (ferror(every[i]) || fclose(every[i]) != 0)) {
            fprintf(stderr, "run: a stream was not written whole: %s\n", strerror(errno));
            exit(EXIT_FAILURE);
        }
    }
}
