/* Compiles VARIANT_SOURCE for any processor. */
#define VARIANT(name) name##_portable
#include "simd/compile.h"
