#include "model/notes.h"

#include <math.h>
#include <string.h>

enum { MOST_NOTES = 4096 };

static size_t find(const notes *all, const char *name) {
    size_t i = 0;
    while (i < all->count && strcmp(all->at[i].name, name) != 0)
        i++;
    return i;
}

static bool is_name(const char *name) {
    size_t length = 0;
    while (name && name[length] >= ' ' && name[length] <= '~')
        length++;
    return length > 0 && length < sizeof(note){0}.name && !name[length];
}

void notes_set(notes *all, const char *name, double value, fault *f) {
    if (!is_name(name)) {
        fault_set(f, ACGP_ERROR_ARGUMENT, "a note's name must be 1 to 63 bytes of printable ASCII");
        return;
    }
    size_t i = find(all, name);
    if (isnan(value)) {
        if (i < all->count)
            all->at[i] = all->at[--all->count];
    } else if (i == MOST_NOTES) {
        fault_set(f, ACGP_ERROR_ARGUMENT, "a model holds at most %d notes; remove some", MOST_NOTES);
    } else if (host_reserve(f, &all->at, &all->capacity, i + 1, sizeof(note))) {
        all->count += i == all->count;
        memcpy(all->at[i].name, name, strlen(name) + 1);
        all->at[i].value = value;
    }
}

double notes_get(const notes *all, const char *name) {
    size_t i = find(all, name);
    return i < all->count ? all->at[i].value : NAN;
}
