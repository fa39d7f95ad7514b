/* WalkSAT: a variable that breaks nothing if there is one. Else with probability p any variable,
 * and otherwise one that breaks fewest. */
#include "rules/scores.h"

enum { P };
static const Parameter parameters[] = {[P] = {"p", 0, 1}, {0}};

INLINE uint32_t pick(Step *step) {
    uint32_t fewest = score_all(step, break_count);
    bool takes_any = draw_chance(step, step->params[P]) & (fewest > 0);
    return pick_up_to(step, takes_any ? UINT32_MAX : fewest);
}

static void walk(const Setup *setup, Run *run) { walk_focused(setup, run, pick); }

const Rule VARIANT(walksat_rule) = {.name = "walksat", .parameters = parameters, .walk = walk};
