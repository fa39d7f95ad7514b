/* Annealing's schedule, and its thermal events.
 *
 * Metropolis's rule is the same as giving each visit a level L, with P(L >= l) = exp(-l / T), and
 * flipping if dE <= L. A level above 0 is an event. Events are drawn by the gaps between them, with
 * no look at the formula, so a run uses its stream alike in every layout. */
#ifndef RWSAT_THERMAL_H
#define RWSAT_THERMAL_H

#include <math.h>

#include "engine/run.h"

enum { TEMPERATURE, FINAL_TEMPERATURE };

#define HIGHEST_LEVEL INT32_MAX /* no variable is in more clauses */

typedef struct {
    double temperature;
    double event_chance;
    double calm_chance; /* of a whole sweep without an event */
    double gap_scale;
} Heat;

#define NO_HEAT ((Heat){.calm_chance = 1})

/* The sweeps of the schedule that a run has behind it. */
INLINE uint64_t sweeps_made(const Setup *setup, const Run *run) {
    return (setup->restart ? run->clock % setup->restart : run->clock) / setup->stride;
}

INLINE double schedule_sweeps(const Setup *setup) {
    uint64_t steps = setup->restart ? MIN(setup->restart, setup->cutoff) : setup->cutoff;
    return (double)(steps / setup->stride);
}

/* `share` is that of the schedule which is over once this sweep is. */
INLINE void set_heat(Heat *heat, const Setup *setup, double share) {
    double first = setup->params[TEMPERATURE];
    double temperature = first + (setup->params[FINAL_TEMPERATURE] - first) * share;
    if (temperature == heat->temperature) return;
    double chance = temperature > 0 ? exp(-1 / temperature) : 0, log_miss = log1p(-chance);
    *heat = (Heat){temperature, chance, exp(setup->shape.n * log_miss), 1 / log_miss};
}

/* The variable of the first event from `from` on, or n if the sweep has no more. */
INLINE uint32_t draw_event(Stream *stream, const Heat *heat, uint32_t from, uint32_t n) {
    double unit = 1 - stream_unit(stream);
    if (unit <= heat->calm_chance) return n;
    double gap = log(unit) * heat->gap_scale;
    return gap < n - from ? from + (uint32_t)gap : n;
}

INLINE uint32_t draw_level(Stream *stream, const Heat *heat) {
    double unit = 1 - stream_unit(stream);
    if (LIKELY(unit > heat->event_chance)) return 1;
    double level = 1 - heat->temperature * log(unit);
    return level < HIGHEST_LEVEL ? (uint32_t)level : HIGHEST_LEVEL;
}

#endif
