#include "base/fault.h"

#include "base/controls.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

acgp_status fault_set(fault *f, acgp_status status, const char *format, ...) {
    if (f->status)
        return f->status;
    va_list arguments;
    va_start(arguments, format);
    text_vformat(f->message, sizeof f->message, format, arguments);
    va_end(arguments);
    controls_mask(f->message);
    return f->status = status;
}

void fault_warn(fault *f, const char *format, ...) {
    char line[512];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(line, sizeof line, format, arguments);
    va_end(arguments);
    controls_mask(line);
    size_t used = strlen(f->warning);
    if (!strstr(f->warning, line))
        text_format(f->warning + used, sizeof f->warning - used, "%s%s", used ? "\n" : "", line);
}

acgp_status fault_prefix(fault *f, const char *name) {
    fault cause = *f;
    fault_recover(f);
    return cause.status ? fault_set(f, cause.status, "%.200s: %s", name, cause.message) : ACGP_OK;
}

void fault_recover(fault *f) {
    if (f->final)
        return;
    f->status = ACGP_OK;
    f->message[0] = '\0';
}

static void *out_of_memory(fault *f, size_t count, size_t size) {
    fault_set(f, ACGP_ERROR_MEMORY, "out of memory for %.3g bytes; free some memory or use less data",
              (double)count * (double)size);
    return NULL;
}

void *host_alloc(fault *f, size_t count, size_t size) {
    void *memory = calloc(count ? count : 1, size);
    return memory ? memory : out_of_memory(f, count, size);
}

void *host_copy(fault *f, const void *from, size_t count, size_t size) {
    void *memory = host_alloc(f, count, size);
    return memory && count ? memcpy(memory, from, count * size) : memory;
}

char *host_string(fault *f, const char *text, size_t length) {
    char *copy = host_alloc(f, length + 1, 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

bool host_reserve(fault *f, void *array, size_t *capacity, size_t count, size_t size) {
    if (count <= *capacity)
        return true;
    size_t grown = count > 2 * *capacity ? count : 2 * *capacity;
    char *memory;
    memcpy(&memory, array, sizeof memory);
    memory = grown <= SIZE_MAX / size ? realloc(memory, grown * size) : NULL;
    if (!memory) {
        out_of_memory(f, grown, size);
        return false;
    }
    memset(memory + *capacity * size, 0, (grown - *capacity) * size);
    memcpy(array, &memory, sizeof memory);
    *capacity = grown;
    return true;
}
