/* Focused Metropolis search: a uniform variable, flipped with probability min(1, eta^dE). */
#include <math.h>

#include "rules/scores.h"

#define TABULATED 64

enum { ETA };
static const Parameter parameters[] = {[ETA] = {"eta", 0, 1}, {0}};

static void tabulate(const double *params, const Shape *shape, void *table) {
    (void)shape;
    double *powers = table;
    for (int rise = 0; rise < TABULATED; rise++) powers[rise] = pow(params[ETA], rise);
}

INLINE uint32_t pick(Step *step) {
    uint32_t position = draw_below(step, step->length);
    int64_t rise = energy_change(step, flip_at(step, position));
    if (rise <= 0) return position;
    const double *powers = step->table;
    double chance = rise < TABULATED ? powers[rise] : pow(step->params[ETA], (double)rise);
    return draw_chance(step, chance) ? position : NO_FLIP;
}

static void walk(const Setup *setup, Run *run) { walk_focused(setup, run, pick); }

const Rule VARIANT(fms_rule) = {
    .name = "fms",
    .parameters = parameters,
    .table_bytes = TABULATED * sizeof(double),
    .tabulate = tabulate,
    .walk = walk,
};
