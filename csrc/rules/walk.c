/* RandomWalkSAT: a uniform variable of the clause. */
#include "rules/step.h"

INLINE uint32_t pick(Step *step) { return draw_below(step, step->length); }

FOCUSED_LOOPS(pick)

const Rule VARIANT(walk_rule) = {
    .name = "walk",
    .walk = walk,
    .pick_all = pick_all,
    .is_plain_walk = true,
};
