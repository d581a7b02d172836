#include "io/table/collected.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

void collector_keep_example(collector *c, const char *text, int64_t line) {
    if (c->example_line)
        return;
    c->example_line = line;
    text_format(c->example, sizeof c->example, "%s", text);
}

void collector_suggest(const collector *c, setting flag) {
    if (c->is_input && !c->for_model)
        remedies_add_column(c->remedies, flag, c->column);
}

void collector_free(collector *c) {
    free(c->identifiers);
    free(c->keys);
    free(c->doubts);
}
