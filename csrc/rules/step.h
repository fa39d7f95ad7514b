/* A rule's view of one step, and the loop around it. The rule is inlined into a loop of its own, so
 * none slows another.
 *
 * A flip is named by the literal that it makes true. */
#ifndef RWSAT_STEP_H
#define RWSAT_STEP_H

#include "layouts/general_state.h"

#define NO_FLIP UINT32_MAX

typedef struct {
    const Setup *setup;
    const double *params; /* in the order of the rule's `parameters` */
    const void *table;
    void *state;    /* the rule's own, for this run */
    uint64_t clock; /* the steps before this one, across restarts */
    Stream stream;
    General layout;
    /* For a focused rule: the unsatisfied clause, and the bits for one call of draw_below. */
    const Literal *literals;
    uint32_t length, bits;
} Step;

/* A focused rule returns the position in the clause of the variable to flip, or NO_FLIP. */
typedef uint32_t PickPosition(Step *step);
/* An unfocused one makes the whole step, and calls `flip` itself. */
typedef void MakeStep(Step *step);

INLINE Literal flip_of(const Step *step, uint32_t variable) {
    return 2 * variable + step->layout.values[variable];
}

INLINE uint32_t variable_at(const Step *step, uint32_t position) {
    return step->literals[position] / 2;
}

/* In an unsatisfied OR clause every literal is false. */
INLINE Literal flip_at(const Step *step, uint32_t position) {
    if (step->layout.has_xor) return flip_of(step, variable_at(step, position));
    return step->literals[position];
}

INLINE void flip(Step *step, Literal literal) { general_flip(&step->layout, literal); }

/* Uniform, from the half of a word that the choice of the clause left over: once in a step. For any
 * further choice there is stream_below. */
INLINE uint32_t draw_below(Step *step, uint32_t range) {
    return stream_scale(&step->stream, step->bits, range);
}

INLINE bool draw_chance(Step *step, double probability) {
    return stream_unit(&step->stream) < probability;
}

/* In the all-clause process, the ranks from the energy up are the satisfied clauses. */
INLINE void make_focused_step(Step *step, const Formula *formula, Run *run, PickPosition *pick) {
    uint64_t word = stream_word(&step->stream);
    uint32_t candidates = step->setup->all_clauses ? formula->shape.m : step->layout.energy;
    uint32_t rank = stream_scale(&step->stream, (uint32_t)(word >> 32), candidates);
    if (rank >= step->layout.energy) {
        run->idle_steps++;
        return;
    }
    step->literals = clause_literals(formula, step->layout.unsat[rank]);
    step->length = clause_length(formula, step->layout.unsat[rank]);
    step->bits = (uint32_t)word;
    uint32_t position = pick(step);
    if (position == NO_FLIP) return;
    assert(position < step->length);
    flip(step, flip_at(step, position));
}

INLINE void make_steps(const Setup *setup, Run *run, bool has_xor, PickPosition *pick,
                       MakeStep *make_step) {
    assert(setup->rule->is_unfocused == !pick);
    const Formula formula = *run->indexed->formula;
    const General layout = general_of(setup, run);
    Step step = {
        .setup = setup,
        .params = setup->params,
        .table = setup->rule_table,
        .state = run->rule_state,
        .clock = run->clock,
        .stream = run->stream,
        .layout = layout,
    };
    /* Now known to the compiler. */
    step.layout.has_xor = has_xor;
    step.layout.has_or |= !has_xor;
    uint32_t steps = 0;
    for (; steps < run->budget && step.layout.energy > run->floor; step.clock++) {
        if (pick)
            make_focused_step(&step, &formula, run, pick);
        else
            make_step(&step);
        run->trace[steps++] = step.layout.energy;
    }
    run->stream = step.stream;
    run->energy = step.layout.energy;
    run->steps = steps;
}

INLINE void walk_focused(const Setup *setup, Run *run, PickPosition *pick) {
    if (setup->shape.has_xor) return make_steps(setup, run, true, pick, NULL);
    make_steps(setup, run, false, pick, NULL);
}

INLINE void walk_unfocused(const Setup *setup, Run *run, MakeStep *make_step) {
    if (setup->shape.has_xor) return make_steps(setup, run, true, NULL, make_step);
    make_steps(setup, run, false, NULL, make_step);
}

#endif
