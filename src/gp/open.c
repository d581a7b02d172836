#include "gp/open.h"

#include "backend/plugin.h"
#include "base/text.h"
#include "cpu/backend.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char home[PATH_MAX];

/* The folder of the file that holds this code. A library that was loaded by a relative path can only be
 * placed before the program changes its working directory, hence the constructor. */
__attribute__((constructor)) static void find_home(void) {
    Dl_info symbol;
    struct link_map *module;
    bool library = dladdr1(home, &symbol, (void **)&module, RTLD_DL_LINKMAP) && *module->l_name;
    if (realpath(library ? module->l_name : "/proc/self/exe", home))
        *strrchr(home, '/') = '\0';
    else
        home[0] = '\0';
}

static const char *chosen_folder(void) {
    const char *folder = secure_getenv("ACGP_PLUGIN_DIR");
    return folder && *folder ? folder : NULL;
}

static bool find(const char *name, char path[PATH_MAX]) {
    const char *beside[] = {"", "/" ACGP_BIN_TO_LIB};
    for (int i = 0; i < 3; i++) {
        if (chosen_folder())
            text_format(path, PATH_MAX, "%s/libacgp-%s.so", chosen_folder(), name);
        else /* the last two are for programs that hold the static library */
            text_format(path, PATH_MAX, "%s%s/acgp-plugins/libacgp-%s.so", i < 2 ? home : ACGP_LIBDIR,
                        i < 2 ? beside[i] : "", name);
        if (access(path, R_OK) == 0)
            return true;
    }
    return false;
}

/* Plug-ins are never closed: their libraries do not survive it. */
static const backend *load(const char *path, int flags, fault *f) {
    void *module = dlopen(path, RTLD_NOW | flags);
    const plugin *found = module ? dlsym(module, "acgp_plugin") : NULL;
    if (!found)
        fault_set(f, ACGP_ERROR_BACKEND,
                  "a plug-in does not load (%s); install what it lacks (from Python, acgp[cuda12] or "
                  "acgp[cuda13]), or rebuild libacgp",
                  dlerror());
    else if (strcmp(found->version, ACGP_VERSION) != 0 || found->table_size != sizeof(backend))
        fault_set(f, ACGP_ERROR_BACKEND, "%s is version %s, and libacgp is %s; install them together", path,
                  found->version, ACGP_VERSION);
    return found && !f->status ? found->table : NULL;
}

static bool has_nvidia_driver(void) {
    return dlopen("libcuda.so.1", RTLD_LAZY);
}

/* Open MPI's own plug-ins need its symbols to be global. */
static const backend *load_mpi(fault *f) {
    char path[PATH_MAX];
    if (find("mpi", path))
        return load(path, RTLD_GLOBAL, f);
    fault_set(f, ACGP_ERROR_BACKEND,
              "this installation has no MPI plug-in; install ScaLAPACK (libscalapack-openmpi-dev and "
              "libopenmpi-dev) and "
              "rebuild libacgp");
    return NULL;
}

static bool open_table(engine *e, const backend *ops, const backend_settings *settings) {
    e->state = ops ? ops->open(settings) : NULL;
    e->ops = e->state ? ops : NULL;
    return e->state != NULL;
}

static void open_cuda_at(engine *e, const char *path, const backend_settings *settings) {
    if (!chosen_folder() && !has_nvidia_driver()) /* spares loading a gigabyte of libraries */
        fault_set(e->fault, ACGP_ERROR_BACKEND,
                  "there is no NVIDIA driver (libcuda.so.1); install one, or use the cpu back end");
    else
        open_table(e, load(path, RTLD_LOCAL, e->fault), settings);
}

/* The plug-in for CUDA 12 is tried if the usual one lacks its libraries, a driver or code for the card. */
static void open_cuda(engine *e, const backend_settings *settings) {
    char usual[PATH_MAX], older[PATH_MAX];
    bool has_usual = find("cuda", usual), has_older = find("cuda12", older);
    fault *f = e->fault;
    if (!has_usual && !has_older)
        fault_set(f, ACGP_ERROR_BACKEND,
                  "this installation has no CUDA plug-in; rebuild libacgp with the CUDA toolkit's nvcc on "
                  "the PATH");
    if (has_usual)
        open_cuda_at(e, usual, settings);
    if (e->ops || !has_older)
        return;
    fault first = *f;
    fault_recover(f);
    open_cuda_at(e, older, settings);
    fault second = *f;
    if (first.status && second.status && strcmp(first.message, second.message) != 0) {
        fault_recover(f);
        fault_set(f, first.status, "%s. With CUDA 12: %s", first.message, second.message);
    }
}

const char *open_vector_path(void) {
    return cpu_vector_path();
}

void open_backend(engine *e, acgp_backend wanted, const backend_settings *settings) {
    if (wanted == ACGP_BACKEND_CUDA)
        open_cuda(e, settings);
    else
        open_table(e, wanted == ACGP_BACKEND_CPU ? &cpu_backend : load_mpi(e->fault), settings);
}

open_failure open_cuda_if_there(engine *e, const backend_settings *settings) {
    open_failure why = {""};
    open_backend(e, ACGP_BACKEND_CUDA, settings);
    if (e->ops)
        return why;
    text_format(why.text, sizeof why.text, "%s", e->fault->message);
    fault_recover(e->fault);
    if (settings->device >= 0 || has_nvidia_driver())
        fault_warn(e->fault, "the CPU is used, because CUDA cannot be: %s (the cpu back end does not try it)",
                   why.text);
    return why;
}
