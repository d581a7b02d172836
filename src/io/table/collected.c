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

void collector_suggest(const collector *c, remedy_flag flag) {
    const char *name = c->column->name;
    if (c->is_input && !c->for_model && name && *name && strlen(name) < 30 && !strpbrk(name, ",'"))
        remedies_add(c->remedies, flag, "%s", name);
    else if (c->is_input && !c->for_model)
        remedies_add(c->remedies, flag, "%d", c->column->position + 1);
}

void collector_free(collector *c) {
    free(c->identifiers);
    free(c->keys);
    free(c->doubts);
}
