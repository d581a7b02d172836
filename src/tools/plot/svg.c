#include "tools/plot/svg.h"

#include "base/controls.h"

#include <string.h>

void svg_words(svg *s, const char *text, int most) {
    for (size_t size; *text; text += size) {
        if ((*text & 0xc0) != 0x80 && most-- == 0) {
            words_put(s, "&#8230;");
            return;
        }
        if (control_at(text, &size))
            words_put(s, "?");
        else if (strchr("<>&\"'", *text))
            words_put(s, "&#%d;", *text);
        else
            words_put(s, "%c", *text);
    }
}

void svg_text(svg *s, double x, double y, const char *look, const char *text, int most) {
    words_put(s, "<text x='%.0f' y='%.0f' class='%s'>", x, y, look);
    svg_words(s, text, most);
    words_put(s, "</text>\n");
}
