/* One variant's layouts and rules, from their registries. */
#include "simd/variant.h"

#define LAYOUT(name) extern const Layout VARIANT(name##_layout);
#include "layouts/registry.h"
#undef LAYOUT

#define RULE(name) extern const Rule VARIANT(name##_rule);
#include "rules/registry.h"
#undef RULE

static const Layout *const layouts[] = {
#define LAYOUT(name) &VARIANT(name##_layout),
#include "layouts/registry.h"
    NULL,
};

static const Rule *const rules[] = {
#define RULE(name) &VARIANT(name##_rule),
#include "rules/registry.h"
    NULL,
};

const Variant VARIANT(variant) = {layouts, rules};
