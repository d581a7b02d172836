#include "base/words.h"

#include "base/text.h"

#include <string.h>

enum { PIECE = 1024 };

void words_put(words *w, const char *format, ...) {
    if (w->fault->status || !host_reserve(w->fault, &w->text, &w->capacity, w->size + PIECE, 1))
        return;
    va_list values;
    va_start(values, format);
    text_vformat(w->text + w->size, PIECE, format, values);
    va_end(values);
    w->size += strlen(w->text + w->size);
}
