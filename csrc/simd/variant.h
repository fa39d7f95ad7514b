/* Every file in layouts/ and rules/ is compiled once for each instruction set, and one set is
 * picked at run time. setup.py does that through portable.h, avx2.h and avx512.h.
 * The rules gain nothing from AVX-512, so that variant has those of AVX2. */
#ifndef RWSAT_VARIANT_H
#define RWSAT_VARIANT_H

#include "layouts/layout.h"
#include "rules/rule.h"

typedef enum { SIMD_PORTABLE, SIMD_AVX2_NO_PDEP, SIMD_AVX2, SIMD_AVX512, SIMD_COUNT } Simd;

/* Both lists end with NULL, and are in the order of their registries. */
typedef struct {
    const Layout *const *layouts;
    const Rule *const *rules;
    bool avoids_pdep;
} Variant;

extern const Variant variant_portable, variant_avx2_no_pdep, variant_avx2, variant_avx512;
extern const char *const simd_names[SIMD_COUNT];

/* NULL if this processor cannot run it. */
const Variant *variant_for(Simd simd);

#endif
