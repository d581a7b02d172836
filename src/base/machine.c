#include "base/machine.h"

#include "base/text.h"

#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { FILE_SIZE = 8192 };

static bool read_file(const char *folder, const char *name, char text[FILE_SIZE]) {
    char path[PATH_MAX];
    text_format(path, sizeof path, "%s/%s", folder, name);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    ssize_t length = read(file, text, FILE_SIZE - 1);
    close(file);
    text[length > 0 ? length : 0] = '\0';
    return length > 0;
}

/* The number after `key` in a file, or `otherwise`. cgroups spell "no limit" as "max" or as -1. */
static double read_number(const char *folder, const char *name, const char *key, double otherwise) {
    char text[FILE_SIZE];
    const char *at = read_file(folder, name, text) ? strstr(text, key) : NULL, *end;
    if (!at)
        return otherwise;
    at += strlen(key);
    double value = text_to_number(at, &end);
    return end == at || value < 0 ? otherwise : value;
}

/* The least of `measure` over this process's cgroup and its ancestors. `controller` is "" for cgroup v2. */
static double least_over_cgroups(const char *root, const char *controller, double (*measure)(const char *)) {
    char groups[FILE_SIZE], key[32], folder[PATH_MAX];
    text_format(key, sizeof key, ":%s:", controller);
    const char *line = read_file(root, "proc/self/cgroup", groups) ? strstr(groups, key) : NULL;
    if (!line)
        return INFINITY;
    line += strlen(key);
    text_format(folder, sizeof folder, "%s/sys/fs/cgroup/%s", root, controller);
    size_t top = strlen(folder);
    text_format(folder + top, sizeof folder - top, "%.*s", (int)strcspn(line, "\n"), line);
    double least = measure(folder);
    for (char *slash; (slash = strrchr(folder + top, '/'));) {
        *slash = '\0';
        least = fmin(least, measure(folder));
    }
    return least;
}

/* Cached files count as used, but the kernel drops them, active or not, before it kills. */
static double room_v2(const char *folder) {
    double limit = fmin(read_number(folder, "memory.max", "", INFINITY),
                        read_number(folder, "memory.high", "", INFINITY));
    return limit - read_number(folder, "memory.current", "", 0) +
           read_number(folder, "memory.stat", "\ninactive_file ", 0) +
           read_number(folder, "memory.stat", "\nactive_file ", 0);
}

static double room_v1(const char *folder) {
    double limit = read_number(folder, "memory.limit_in_bytes", "", INFINITY);
    if (limit > 1e18)
        return INFINITY;
    return limit - read_number(folder, "memory.usage_in_bytes", "", 0) +
           read_number(folder, "memory.stat", "total_inactive_file ", 0) +
           read_number(folder, "memory.stat", "total_active_file ", 0);
}

static double quota_v2(const char *folder) {
    return read_number(folder, "cpu.max", "", INFINITY) / read_number(folder, "cpu.max", " ", 1);
}

static double quota_v1(const char *folder) {
    return read_number(folder, "cpu.cfs_quota_us", "", INFINITY) /
           read_number(folder, "cpu.cfs_period_us", "", 1);
}

/* In OpenBLAS's own order. OpenMP's may be a list, whose first entry is for the outermost level. */
static double threads_in_environment(void) {
    const char *const names[] = {"OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"};
    for (int i = 0; i < 2; i++) {
        const char *text = getenv(names[i]);
        long count = text ? strtol(text, NULL, 10) : 0;
        if (count > 0)
            return (double)count;
    }
    return INFINITY;
}

int machine_threads(void) {
    cpu_set_t allowed;
    double cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                      : (double)sysconf(_SC_NPROCESSORS_ONLN);
    cpus = fmin(cpus, least_over_cgroups("", "", quota_v2));
    cpus = fmin(
        cpus, fmin(least_over_cgroups("", "cpu", quota_v1), least_over_cgroups("", "cpu,cpuacct", quota_v1)));
    return (int)fmax(1, fmin(ceil(cpus), threads_in_environment()));
}

uint64_t machine_free_bytes_under(const char *root) {
    double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double room = 1024 * read_number(root, "proc/meminfo", "MemAvailable:", physical / 1024);
    room =
        fmin(room, fmin(least_over_cgroups(root, "", room_v2), least_over_cgroups(root, "memory", room_v1)));
    return (uint64_t)fmax(0, room);
}

static double room_under_rlimit(int resource, const char *used) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur - 1024 * read_number("", "proc/self/status", used, 0);
}

uint64_t machine_free_bytes(int threads) {
    /* Each thread maps a stack, a malloc arena and a 128 MB OpenBLAS buffer, for which OpenBLAS retries for
     * ever. */
    double mapped = fmin(room_under_rlimit(RLIMIT_AS, "VmSize:"), room_under_rlimit(RLIMIT_DATA, "VmData:")) -
                    2.2e8 * threads;
    return (uint64_t)fmax(0, fmin(mapped, (double)machine_free_bytes_under("")));
}
