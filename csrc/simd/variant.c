#include "simd/variant.h"

const char *const simd_names[SIMD_COUNT] = {"portable", "avx2", "avx512"};

const Variant *variant_for(Simd simd) {
    if (simd == SIMD_PORTABLE) return &variant_portable;
#ifdef __x86_64__
    bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                    __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
    bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512f") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512vpopcntdq");
    if (simd == SIMD_AVX2 && has_avx2) return &variant_avx2;
    if (simd == SIMD_AVX512 && has_avx512) return &variant_avx512;
#endif
    return NULL;
}
