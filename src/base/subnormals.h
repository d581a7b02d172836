/* Subnormal numbers slow BLAS badly, so they are flushed to zero while it runs. The mode belongs to the
 * thread. */
#ifndef ACGP_SUBNORMALS_H
#define ACGP_SUBNORMALS_H

#ifdef __x86_64__
#include <xmmintrin.h>

/* Returns the mode to restore. */
static inline unsigned subnormals_flush(void) {
    const unsigned flush_to_zero = 0x8040, mode = _mm_getcsr();
    _mm_setcsr(mode | flush_to_zero);
    return mode;
}

static inline void subnormals_restore(unsigned mode) {
    _mm_setcsr(mode);
}
#else
static inline unsigned subnormals_flush(void) {
    return 0;
}

static inline void subnormals_restore(unsigned mode) {
    (void)mode;
}
#endif

#endif
