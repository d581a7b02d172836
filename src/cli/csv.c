#include "cli/csv.h"

#include <stdbool.h>
#include <string.h>

void csv_put(FILE *out, const char *prefix, const char *text) {
    bool quoted = strpbrk(text, ",\"\r\n");
    fprintf(out, quoted ? "\"%s" : "%s", prefix);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', out);
        fputc(*text, out);
    }
    fputs(quoted ? "\"" : "", out);
}
