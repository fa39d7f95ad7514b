/* WalkSAT: a variable that breaks nothing if there is one. Else with probability p any variable,
 * and otherwise one that breaks fewest. */
#include "rules/scores.h"

enum { P };
static const Parameter parameters[] = {[P] = {"p", 0, 1}, {0}};

INLINE uint32_t pick(Step *step) {
    uint32_t fewest = score_all(step, breaks_at);
    bool takes_any = draw_chance(step, step->params[P]) & (fewest > 0);
    return pick_up_to(step, fewest | -(uint32_t)takes_any);
}

FOCUSED_LOOPS(pick)

const Rule VARIANT(walksat_rule) = {
    .name = "walksat",
    .parameters = parameters,
    .walk = walk,
    .pick_all = pick_all,
    .sight = SEES_BREAKS,
};
