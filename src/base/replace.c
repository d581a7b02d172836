#include "base/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* With the old file's permissions, or the usual ones, less those that the audience lacks. A folder may give
 * it another group than the process has, which shows only once it exists. */
static FILE *create(const char *path, const struct stat *old, audience readers) {
    struct stat made;
    mode_t mode = old ? old->st_mode & 0777 : 0666;
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode & audience_mode(readers, getegid()));
    if (file >= 0 && fstat(file, &made) == 0)
        fchmod(file, (old ? mode : made.st_mode) & audience_mode(readers, made.st_gid));
    FILE *opened = file < 0 ? NULL : fdopen(file, "wb");
    if (file >= 0 && !opened) {
        close(file);
        unlink(path);
    }
    return opened;
}

bool replace_begin(replacement *r, const char *path, audience readers) {
    struct stat old;
    bool exists = stat(path, &old) == 0;
    r->temporary[0] = '\0';
    r->file = NULL;
    if (exists && !S_ISREG(old.st_mode)) {
        r->file = fopen(path, "wbe");
        return r->file;
    }
    /* A symbolic link keeps pointing at the file, and a file that is read-only stays as it is. */
    if (exists ? !realpath(path, r->path) || access(path, W_OK) != 0
               : snprintf(r->path, PATH_MAX, "%s", path) >= PATH_MAX)
        return false;
    for (int attempt = 0; !r->file && attempt < 1000 && (attempt == 0 || errno == EEXIST); attempt++) {
        snprintf(r->temporary, sizeof r->temporary, "%s.%d-%d.tmp", r->path, (int)getpid(), attempt);
        r->file = create(r->temporary, exists ? &old : NULL, readers);
    }
    return r->file;
}

/* So that the new name, too, survives a power cut. */
static void sync_folder(char *path) {
    char *slash = strrchr(path, '/');
    if (slash)
        slash[1] = '\0';
    int folder = open(slash ? path : ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

bool replace_end(replacement *r, bool keep) {
    bool direct = !r->temporary[0];
    bool written =
        keep && !ferror(r->file) && fflush(r->file) == 0 && (direct || fsync(fileno(r->file)) == 0);
    int cause = errno;
    if (fclose(r->file) != 0 && written) {
        written = false;
        cause = errno;
    }
    if (written && !direct && rename(r->temporary, r->path) != 0) {
        written = false;
        cause = errno;
    }
    if (!direct && written)
        sync_folder(r->path);
    else if (!direct)
        unlink(r->temporary);
    errno = cause;
    return written;
}
