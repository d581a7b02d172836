/* acgp_reader: its settings. */
#ifndef ACGP_TOOLS_TABLE_READER_H
#define ACGP_TOOLS_TABLE_READER_H

#include "model/file/schema.h"

#include <stdlib.h>
#include <string.h>

struct acgp_reader {
    acgp_context *context;
    char
        *given[SETTINGS]; /* each as its flag would spell it, or NULL; the likelihood and filling are below */
    acgp_likelihood likelihood;
    bool standardize, fill, keeps_gaps;
    bool exposure; /* is what the noise's column holds */
    acgp_cell cell;
    char level[MAX_LEVEL_BYTES];
};

static inline int64_t reader_count(const acgp_reader *reader, setting which) {
    return reader->given[which] ? strtoll(reader->given[which], NULL, 10) : 0;
}

/* Of a header, a decimal mark or a date order, as its public enumeration has it. */
static inline int choice_of(const char *word) {
    return !word ? 0 : strchr("pd", *word) || !strcmp(word, "yes") ? 1 : *word == 'y' ? 3 : 2;
}

#endif
