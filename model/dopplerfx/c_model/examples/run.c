/* run [FOLDER] < input.hex > result.hex
 *
 * Runs the model on a vector set's input. With a folder, it also writes each stream between the
 * blocks there, as the set has it. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "dfx_model.h"
#include "stream_files.h"

#define TLAST_BIT (DFX_INPUT_BITS + DFX_TIME_BITS)

static void fail_at(unsigned long line, const char *cause) {
    fprintf(stderr, "run: line %lu %s\n", line, cause);
    exit(EXIT_FAILURE);
}

static void add_digit(struct word *word, int letter, unsigned long line) {
    uint32_t carry = (uint32_t)(isdigit(letter) ? letter - '0' : tolower(letter) - 'a' + 10);
    for (int i = 0; i < WORD_PIECES; i++) {
        uint32_t top = word->pieces[i] >> 28;
        word->pieces[i] = word->pieces[i] << 4 | carry;
        carry = top;
    }
    if (field_of(word, TLAST_BIT + 1, 4)) fail_at(line, "has more bits than the core's input");
}

/* A line has one hexadecimal word or none, and may end in a // comment. */
static bool read_line(struct word *word, unsigned long line) {
    bool has_digits = false;
    int letter = getchar();
    *word = (struct word){.bits = 0};
    while (letter == ' ' || letter == '\t') letter = getchar();
    for (; isxdigit(letter); letter = getchar()) {
        add_digit(word, letter, line);
        has_digits = true;
    }
    while (letter == ' ' || letter == '\t' || letter == '\r') letter = getchar();
    if (letter == '/' && getchar() == '/') {
        while (letter != '\n' && letter != EOF) letter = getchar();
    }
    if (ferror(stdin)) fail_at(line, "cannot be read");
    if (letter != '\n' && letter != EOF) fail_at(line, "is not one hexadecimal word");
    return has_digits;
}

int main(int argc, char **argv) {
    static struct dfx_model model;
    static struct dfx_model_pilot pilots[DFX_PILOTS + 1]; /* one more shows that a symbol is long */
    static uint32_t times[DFX_PILOTS + 1];
    struct stream_files files = {.result = stdout};
    unsigned long last_word = 0;
    size_t count = 0;

    if (argc > 2 || (argc == 2 && argv[1][0] == '-')) {
        fputs("usage: run [FOLDER] < input.hex > result.hex\n", stderr);
        return EXIT_FAILURE;
    }
    if (argc == 2) open_inner_streams(&files, argv[1]);
    dfx_model_reset(&model);

    for (unsigned long line = 1; !feof(stdin); line++) {
        struct word word;
        if (!read_line(&word, line)) continue;
        last_word = line;
        uint32_t time = field_of(&word, DFX_INPUT_BITS, DFX_TIME_BITS);
        if (count <= DFX_PILOTS) {
            times[count] = time;
            pilots[count++] = dfx_model_unpack(word.pieces);
        }
        if (field_of(&word, TLAST_BIT, 1)) {
            dfx_model_step(&model, pilots, count, time);
            while (count < DFX_PILOTS) times[count++] = 0;
            write_streams(&files, &model.streams, times);
            count = 0;
        }
    }
    if (count) fail_at(last_word, "is the last, but has no tlast; the file may be cut off");
    close_streams(&files);
    return EXIT_SUCCESS;
}
