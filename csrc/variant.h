/* Every layout is compiled once for each instruction set, and one set is picked at run time. */
#ifndef RWSAT_VARIANT_H
#define RWSAT_VARIANT_H

#include <math.h>

#include "layout.h"

#define LAYOUT_COUNT 5

typedef enum { SIMD_PORTABLE, SIMD_AVX2, SIMD_AVX512, SIMD_COUNT } Simd;

/* In order of preference: the first layout that serves and suits a board is taken. */
typedef const Layout *const Variant[LAYOUT_COUNT];

extern Variant portable_variant, avx2_variant, avx512_variant;
extern const char *const simd_names[SIMD_COUNT];

/* That variant's layouts, or NULL if this processor cannot run them. */
const Layout *const *variant_layouts(Simd simd);

#endif
