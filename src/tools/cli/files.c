#include "tools/cli/files.h"

#include "base/replace.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool files_may_write(job *j, const char *path) {
    struct stat output, input;
    bool exists = stat(path, &output) == 0;
    for (int i = 0; exists && S_ISREG(output.st_mode) && i < j->args->operand_count; i++) {
        const char *operand = j->args->operands[i];
        bool known = (strcmp(operand, "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(operand, &input)) == 0;
        if (known && input.st_dev == output.st_dev && input.st_ino == output.st_ino) {
            usage_error(j->args, "the output %s is also an input; choose another name", path);
            return false;
        }
    }
    if (exists && !S_ISREG(output.st_mode) && !S_ISDIR(output.st_mode))
        return true; /* a pipe can be opened only once */
    replacement trial;
    if (!replace_begin(&trial, path, (audience){0}))
        return job_fail(j, "cannot write %s: %s", path, strerror(errno));
    replace_end(&trial, false);
    return true;
}

bool files_check_output(job *j, const char *path) {
    bool usable = j->follower || files_may_write(j, path);
    if (!acgp_context_agree(j->context, usable ? ACGP_OK : ACGP_ERROR_IO))
        return true;
    j->exit_status = EXIT_FAILURE;
    return false;
}

/* Ctrl-C waits until the file is in place, so that no half-written one is left behind. */
void files_write(job *j, const char *path, void (*put)(FILE *out, const void *content), const void *content) {
    sigset_t interrupt, before;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    replacement r;
    bool written = replace_begin(&r, path, (audience){0});
    sigprocmask(SIG_BLOCK, written && r.temporary[0] ? &interrupt : NULL, &before);
    if (written) {
        put(r.file, content);
        written = replace_end(&r, true);
    }
    if (!written)
        job_fail(j, "cannot write %s: %s; any file that was there is unchanged", path, strerror(errno));
    sigprocmask(SIG_SETMASK, &before, NULL);
}
