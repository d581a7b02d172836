/* What L-BFGS-B gets in place of the Fortran runtime: output goes nowhere, and no time passes. Its objects
 * are renamed to call these when they are linked in. */
#include <stddef.h>

#define SILENT(name)                                                                                         \
    void fortran_##name(void *transfer);                                                                     \
    void fortran_##name(void *transfer) {                                                                    \
        (void)transfer;                                                                                      \
    }

SILENT(st_open)
SILENT(st_write)
SILENT(st_write_done)
SILENT(transfer_array_write)
SILENT(transfer_character_write)
SILENT(transfer_integer_write)
SILENT(transfer_real_write)

void fortran_cpu_time_4(float *seconds);
int fortran_compare_string(size_t left_length, const char *left, size_t right_length, const char *right);

void fortran_cpu_time_4(float *seconds) {
    *seconds = 0;
}

/* The shorter string is padded with blanks. */
int fortran_compare_string(size_t left_length, const char *left, size_t right_length, const char *right) {
    for (size_t i = 0; i < left_length || i < right_length; i++) {
        int order = (i < left_length ? left[i] : ' ') - (i < right_length ? right[i] : ' ');
        if (order)
            return order;
    }
    return 0;
}
