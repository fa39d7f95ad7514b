/* The user's rule, as two tables: a variable in proportion to its weight, which is then flipped
 * with its chance of acceptance. Either may be absent. */
#include "rules/scores.h"

enum { WEIGHT, ACCEPT };

/* A count on which the table does not depend is not made. */
INLINE double look_up(const Step *step, const Lookup *table, uint32_t position) {
    Literal literal = flip_at(step, position);
    size_t row = 0, column = 0;
    if (table->rows > 1) row = MIN(break_count(step, literal), table->rows - 1);
    if (table->columns > 1) column = MIN(make_count(step, literal), table->columns) - 1;
    return table->values[row * table->columns + column];
}

INLINE uint32_t pick(Step *step) {
    const Lookup *weight = &step->setup->lookups[WEIGHT], *accept = &step->setup->lookups[ACCEPT];
    uint32_t position;
    if (weight->values) {
        double sum = 0, *sums = step->layout.weights;
        for (uint32_t i = 0; i < step->length; i++) sums[i] = sum += look_up(step, weight, i);
        if (UNLIKELY(sum == 0)) return NO_FLIP;
        position = pick_by_sums(step, sums);
    } else {
        position = draw_below(step, step->length);
    }
    if (!accept->values) return position;
    double chance = look_up(step, accept, position);
    return chance >= 1 || draw_chance(step, chance) ? position : NO_FLIP;
}

static void walk(const Setup *setup, Run *run) { walk_focused(setup, run, pick); }

const Rule VARIANT(custom_rule) = {.name = "custom", .walk = walk, .lookup_count = 2};
