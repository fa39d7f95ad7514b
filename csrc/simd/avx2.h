/* Compiles VARIANT_SOURCE for AVX2. */
#ifdef __x86_64__
#define VARIANT(name) name##_avx2
#define VARIANT_TARGET "avx2,bmi,bmi2,popcnt"
#include "simd/compile.h"
#endif
