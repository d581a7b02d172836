/* Who may read some rows. A model holds its rows, so its file is for no one else. */
#ifndef ACGP_BASE_AUDIENCE_H
#define ACGP_BASE_AUDIENCE_H

#include <sys/stat.h>

/* It starts zeroed, as for rows that came from no file. */
typedef struct {
    enum { AUDIENCE_ANYONE, AUDIENCE_GROUP, AUDIENCE_OWNER } scope;
    gid_t group;
} audience;

/* Of an open file. A pipe is its owner's. */
static inline audience audience_of(int descriptor) {
    struct stat file;
    if (fstat(descriptor, &file) != 0 || !(file.st_mode & S_IRGRP))
        return (audience){AUDIENCE_OWNER, 0};
    return (audience){file.st_mode & S_IROTH ? AUDIENCE_ANYONE : AUDIENCE_GROUP, file.st_gid};
}

static inline audience audience_of_both(audience a, audience b) {
    if (a.scope == AUDIENCE_GROUP && b.scope == AUDIENCE_GROUP && a.group != b.group)
        return (audience){AUDIENCE_OWNER, 0};
    return a.scope > b.scope ? a : b;
}

/* The permissions that a file of that group may have. */
static inline mode_t audience_mode(audience a, gid_t group) {
    return a.scope == AUDIENCE_ANYONE ? 0777 : a.scope == AUDIENCE_GROUP && a.group == group ? 0770 : 0700;
}

#endif
