/* The model's streams as the files of a vector set. */
#ifndef STREAM_FILES_H
#define STREAM_FILES_H

#include <stdio.h>

#include "dfx_model.h"

#define WORD_PIECES 8 /* enough for the widest stream */

/* In pieces of 32 bits from the lowest */
struct word {
    uint32_t pieces[WORD_PIECES];
    int bits; /* that have been put in */
};

/* Of at most 32 bits */
uint32_t field_of(const struct word *word, int lsb, int bits);

/* One that is NULL is not written. */
struct stream_files {
    FILE *ls, *envelope, *guard, *diag, *modes, *rank, *power, *corr, *eta, *result;
};

/* Each of these ends the program if it fails. `times` has that of each word of `ls`. */
void open_inner_streams(struct stream_files *files, const char *folder);
void write_streams(struct stream_files *files, const struct dfx_streams *s, const uint32_t *times);
void close_streams(struct stream_files *files);

#endif
