/* The user's rule, as two tables: a variable in proportion to its weight, which is then flipped
 * with its chance of acceptance. Either may be absent. */
#include "rules/scores.h"

enum { WEIGHT, ACCEPT };

static Sight sight_for(const Setup *setup) {
    const Lookup *weight = &setup->lookups[WEIGHT], *accept = &setup->lookups[ACCEPT];
    return (MAX(weight->rows, accept->rows) > 1 ? SEES_BREAKS : 0) |
           (MAX(weight->columns, accept->columns) > 1 ? SEES_MAKES : 0) |
           (weight->values ? 0 : SEES_ONLY_DRAWN);
}

/* A count on which the table does not depend is not made. */
INLINE double look_up(const Step *step, const Lookup *table, uint32_t position) {
    size_t row = 0, column = 0;
    if (table->rows > 1) row = MIN(breaks_at(step, position), table->rows - 1);
    if (table->columns > 1) column = MIN(makes_at(step, position), table->columns) - 1;
    return table->values[row * table->columns + column];
}

INLINE uint32_t pick(Step *step) {
    const Lookup *weight = &step->setup->lookups[WEIGHT], *accept = &step->setup->lookups[ACCEPT];
    uint32_t position;
    if (weight->values) {
        double sum = 0, *sums = step->weights;
        for (uint32_t i = 0; i < step->length; i++) sums[i] = sum += look_up(step, weight, i);
        if (UNLIKELY(sum == 0)) return NO_FLIP;
        position = pick_by_sums(step, sums);
    } else {
        position = draw_below(step, step->length);
    }
    if (!accept->values) return position;
    double chance = look_up(step, accept, position);
    return flip_if((chance >= 1) | draw_chance_if(step, chance < 1, chance), position);
}

FOCUSED_LOOPS(pick)

const Rule VARIANT(custom_rule) = {
    .name = "custom",
    .walk = walk,
    .pick_all = pick_all,
    .sight_for = sight_for,
    .lookup_count = 2,
};
