#include "tools/cli/progress.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

static bool visible, shown;

void progress_enable(bool enabled) {
    visible = enabled && isatty(STDERR_FILENO);
}

void progress_show(const char *format, ...) {
    if (!visible)
        return;
    char line[200];
    va_list values;
    va_start(values, format);
    vsnprintf(line, sizeof line, format, values);
    va_end(values);
    struct winsize window; /* a line that wraps cannot be overwritten */
    int width = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1 ? window.ws_col - 1 : 79;
    fprintf(stderr, "\r%.*s\033[K", width, line);
    shown = true;
}

void progress_clear(void) {
    if (shown)
        fputs("\r\033[K", stderr);
    shown = false;
}

int progress_show_check(void *user, const acgp_check *check) {
    (void)user;
    progress_show("%" PRId64 " factored, %" PRId64 " seen: [%.6g, %.6g] +-%.3g%%", check->rows_factored,
                  check->rows_seen, check->lower, check->upper,
                  50 * (check->upper - check->lower) / fabs(check->estimate));
    return 0;
}
