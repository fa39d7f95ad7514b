/* A rule with two parameters and state of its own, for the checked build's tests: with probability
 * p any variable, and else the first that has rested for `tenure` steps, if there is one. */
#include "rules/step.h"

enum { P, TENURE };
static const Parameter parameters[] = {[P] = {"p", 0, 1}, [TENURE] = {"tenure", 0, 1e9}, {0}};

/* For each variable, the step from which it may flip again. */
static size_t state_bytes(const Shape *shape) { return shape->n * sizeof(uint64_t); }

INLINE uint32_t pick(Step *step) {
    uint64_t *free_from = step->state;
    uint32_t position = 0;
    if (draw_chance(step, step->params[P])) {
        position = draw_below(step, step->length);
    } else {
        while (step->clock < free_from[variable_at(step, position)])
            if (++position == step->length) return NO_FLIP;
    }
    free_from[variable_at(step, position)] = step->clock + 1 + (uint64_t)step->params[TENURE];
    return position;
}

static void walk(const Setup *setup, Run *run) { walk_focused(setup, run, pick); }

const Rule VARIANT(trial_tabu_rule) = {
    .name = "trial-tabu",
    .parameters = parameters,
    .state_bytes = state_bytes,
    .walk = walk,
};
