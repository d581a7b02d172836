#include "cpu/advice.h"

#include "base/blas_gate.h"

#include <cblas.h>
#include <string.h>
#include <strings.h>

#ifdef __x86_64__
#include <cpuid.h>
#endif

blas_setting advice_setting(int threads) {
    blas_setting setting = {.description = blas_description(),
                            .kernels = openblas_get_corename(),
                            .serial = openblas_get_parallel() == OPENBLAS_SEQUENTIAL,
                            .threads = threads};
#ifdef __x86_64__
    unsigned unread, features = 0;
    setting.avx2 = __builtin_cpu_supports("avx2");
    setting.avx512 = __builtin_cpu_supports("avx512vl");
    if (setting.avx512) /* cpuid is slow in a virtual machine, and only this version needs it */
        setting.amx = strstr(setting.description, " 0.3.20 ") &&
                      __get_cpuid_count(7, 0, &unread, &unread, &unread, &features) && features >> 24 & 1;
#endif
    return setting;
}

static bool kernels_are(const blas_setting *setting, const char *const *names) {
    for (; *names; names++)
        if (strcasecmp(setting->kernels, *names) == 0)
            return true;
    return false;
}

void advice_give(const blas_setting *setting, fault *f) {
    static const char *const fallbacks[] = {"Katmai",    "Prescott", "Core2", "Nehalem",
                                            "Barcelona", "Unknown",  NULL};
    static const char *const wide[] = {"SkylakeX", "Cooperlake", "SapphireRapids", NULL};
    if (setting->serial && setting->threads > 1)
        fault_warn(f, "this OpenBLAS is a serial build, which is not safe in two threads, so the linear "
                      "algebra runs on one "
                      "and is slow; install a threaded build (libopenblas0-pthread)");
    if (setting->avx2 && kernels_are(setting, fallbacks))
        fault_warn(f,
                   "OpenBLAS takes this processor for a %s, and runs 3 to 4 times slower than it could; set "
                   "OPENBLAS_CORETYPE=%s, or install a newer OpenBLAS (0.3.25 or later)",
                   setting->kernels, setting->avx512 ? "SkylakeX" : "Haswell");
    if (setting->amx && strstr(setting->description, " 0.3.20 ") && kernels_are(setting, wide))
        fault_warn(f, "OpenBLAS 0.3.20 is reported to give wrong results on this processor; set "
                      "OPENBLAS_CORETYPE=Haswell, or install a newer OpenBLAS");
}
