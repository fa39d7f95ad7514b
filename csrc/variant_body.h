/* The layouts, as the table named VARIANT, compiled for the instruction set VARIANT_TARGET. */
#include "variant.h"

#ifdef VARIANT_TARGET
#include <immintrin.h>
#define PRAGMA_TEXT(text) _Pragma(#text)
#define PRAGMA(text) PRAGMA_TEXT(text)
#ifdef __clang__
PRAGMA(clang attribute push(__attribute__((target(VARIANT_TARGET))), apply_to = function))
#else
PRAGMA(GCC target(VARIANT_TARGET))
#endif
#endif

#include "layout_counts.h"
#include "layout_general.h"
#include "layout_planes.h"
#include "layout_probes.h"
#include "layout_watches.h"

Variant VARIANT = {&planes_layout, &watches_layout, &probes_layout, &counts_layout,
                   &general_layout};

#if defined(VARIANT_TARGET) && defined(__clang__)
#pragma clang attribute pop
#endif
