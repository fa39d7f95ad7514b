/* Compiles the file VARIANT_SOURCE for the instruction set VARIANT_TARGET. What it exports is named
 * through VARIANT(name). A pragma, unlike a flag, also works in a build for two architectures. */
#include <math.h>

#include "simd/variant.h"

#ifdef VARIANT_TARGET
#define PRAGMA_TEXT(text) _Pragma(#text)
#define PRAGMA(text) PRAGMA_TEXT(text)
#ifdef __clang__
#include <immintrin.h> /* before the pragma, which would retarget its functions */
#pragma clang diagnostic ignored "-Wpragma-clang-attribute" /* a file may have no function */
PRAGMA(clang attribute push(__attribute__((target(VARIANT_TARGET))), apply_to = function))
#else
PRAGMA(GCC target(VARIANT_TARGET))
#endif
#endif

#include VARIANT_SOURCE

#if defined(VARIANT_TARGET) && defined(__clang__)
#pragma clang attribute pop
#endif
