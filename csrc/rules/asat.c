/* ASAT: a uniform variable, flipped if dE <= 0, and else with probability p. */
#include "rules/scores.h"

enum { P };
static const Parameter parameters[] = {[P] = {"p", 0, 1}, {0}};

INLINE uint32_t pick(Step *step) {
    uint32_t position = draw_below(step, step->length);
    bool climbs = energy_change_at(step, position) > 0;
    return flip_if(!climbs | draw_chance_if(step, climbs, step->params[P]), position);
}

FOCUSED_LOOPS(pick)

const Rule VARIANT(asat_rule) = {
    .name = "asat",
    .parameters = parameters,
    .walk = walk,
    .pick_all = pick_all,
    .sight = SEES_BREAKS | SEES_MAKES | SEES_ONLY_DRAWN,
};
