/* RandomWalkSAT: a uniform variable of the clause. */
#include "rules/step.h"

INLINE uint32_t pick(Step *step) { return draw_below(step, step->length); }

static void walk(const Setup *setup, Run *run) { walk_focused(setup, run, pick); }

const Rule VARIANT(walk_rule) = {.name = "walk", .walk = walk, .is_plain_walk = true};
