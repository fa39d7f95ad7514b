/* With probability q any variable of the clause, and else one that is in fewest satisfied clauses.
 */
#include "rules/scores.h"

enum { Q };
static const Parameter parameters[] = {[Q] = {"q", 0, 1}, {0}};

INLINE uint32_t satisfied_count(const Step *step, Literal literal) {
    return variable_degree(step, literal) - make_count(step, literal);
}

INLINE uint32_t pick(Step *step) { return pick_lowest(step, satisfied_count, step->params[Q]); }

static void walk(const Setup *setup, Run *run) { walk_focused(setup, run, pick); }

const Rule VARIANT(g_walksat_rule) = {.name = "g-walksat", .parameters = parameters, .walk = walk};
