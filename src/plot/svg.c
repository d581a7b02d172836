#include "plot/svg.h"

#include "base/controls.h"
#include "base/text.h"

#include <string.h>

enum { PIECE = 1024 };

void svg_put(svg *s, const char *format, ...) {
    if (s->fault->status || !host_reserve(s->fault, &s->text, &s->capacity, s->size + PIECE, 1))
        return;
    va_list values;
    va_start(values, format);
    text_vformat(s->text + s->size, PIECE, format, values);
    va_end(values);
    s->size += strlen(s->text + s->size);
}

void svg_words(svg *s, const char *text, int most) {
    for (size_t size; *text; text += size) {
        if ((*text & 0xc0) != 0x80 && most-- == 0) {
            svg_put(s, "&#8230;");
            return;
        }
        if (control_at(text, &size))
            svg_put(s, "?");
        else if (strchr("<>&\"'", *text))
            svg_put(s, "&#%d;", *text);
        else
            svg_put(s, "%c", *text);
    }
}

void svg_text(svg *s, double x, double y, const char *look, const char *text, int most) {
    svg_put(s, "<text x='%.0f' y='%.0f' class='%s'>", x, y, look);
    svg_words(s, text, most);
    svg_put(s, "</text>\n");
}
