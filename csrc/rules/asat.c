/* ASAT: a uniform variable, flipped if dE <= 0, and else with probability p. */
#include "rules/scores.h"

enum { P };
static const Parameter parameters[] = {[P] = {"p", 0, 1}, {0}};

INLINE uint32_t pick(Step *step) {
    uint32_t position = draw_below(step, step->length);
    bool climbs = energy_change(step, flip_at(step, position)) > 0;
    return !climbs || draw_chance(step, step->params[P]) ? position : NO_FLIP;
}

static void walk(const Setup *setup, Run *run) { walk_focused(setup, run, pick); }

const Rule VARIANT(asat_rule) = {.name = "asat", .parameters = parameters, .walk = walk};
