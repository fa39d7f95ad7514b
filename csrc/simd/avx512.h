/* Compiles VARIANT_SOURCE for AVX-512, on vectors of 256 bits. With EMULATES_AVX512 its
 * intrinsics come from SIMDe, so that tests can run them on any processor with AVX2. */
#ifdef __x86_64__
#define VARIANT(name) name##_avx512
#define VARIANT_AVX512
#ifdef EMULATES_AVX512
#define VARIANT_TARGET "avx2,bmi,bmi2,popcnt"
#else
#define VARIANT_TARGET "avx2,bmi,bmi2,popcnt,avx512f,avx512vl,avx512bw,avx512vpopcntdq"
#endif
#include "simd/compile.h"
#endif
