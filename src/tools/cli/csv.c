#include "tools/cli/csv.h"

#include "base/controls.h"

#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>

static bool is_formula(const char *text) {
    bool is_number = strchr("+-", *text) && strpbrk(text, "0123456789") &&
                     !text[1 + strspn(text + 1, "0123456789.,eE+-% ")];
    for (const char *at = text + 1; is_number && *at; at++)
        is_number = !strchr("+-", *at) || (at[-1] | 0x20) == 'e';
    return strchr("=+-@\t\r", *text) && !is_number;
}

/* Whatever is no file may end on a terminal, as a pipe into head does. Tabs and line ends are text there. */
static bool is_harmful(FILE *out, const char *control) {
    struct stat place;
    bool is_text = *control == '\t' || *control == '\n' || (*control == '\r' && control[1] == '\n');
    return !is_text && (fstat(fileno(out), &place) != 0 || !S_ISREG(place.st_mode));
}

void csv_put(FILE *out, const char *prefix, const char *text) {
    bool quoted = strpbrk(text, ",;\"\t\r\n");
    fprintf(out, "%s%s%s", quoted ? "\"" : "", !*prefix && *text && is_formula(text) ? "'" : "", prefix);
    for (size_t size; *text; text += size) {
        unsigned control = control_at(text, &size);
        if (control && is_harmful(out, text))
            fprintf(out, "\\u%04x", control);
        else
            fwrite(*text == '"' ? "\"\"" : text, 1, size + (*text == '"'), out);
    }
    fputs(quoted ? "\"" : "", out);
}

void csv_print_name(const char *name) {
    for (size_t size; *name; name += size)
        putchar(control_at(name, &size) ? '?' : *name);
}
