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
    int64_t rise = energy_change_at(step, position);
    const double *powers = step->table;
    double chance = powers[rise & (TABULATED - 1)];
    if (UNLIKELY(rise >= TABULATED)) chance = pow(step->params[ETA], (double)rise);
    return flip_if((rise <= 0) | draw_chance_if(step, rise > 0, chance), position);
}

FOCUSED_LOOPS(pick)

const Rule VARIANT(fms_rule) = {
    .name = "fms",
    .parameters = parameters,
    .table_bytes = TABULATED * sizeof(double),
    .tabulate = tabulate,
    .walk = walk,
    .pick_all = pick_all,
    .sight = SEES_BREAKS | SEES_MAKES | SEES_ONLY_DRAWN,
};
