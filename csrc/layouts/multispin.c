/* Multispin coding, for annealing up to 256 runs on one formula: a run is one bit of a vector, and
 * a visit works out dE for all of them at once. Each run may have signs of its own.
 *
 * A sweep costs the same however many runs take part. So when only a few are left, they go on one
 * after another in the layout fields, which gives the same runs. */
#include "layouts/multispin_sweep.h"
#include "random/thermal.h"

#define FEWEST_RUNS 9

static const Layout *const fields = &VARIANT(fields_layout);

static bool multispin_serves(const Setup *setup) {
    const Shape *shape = &setup->shape;
    return fields->serves(setup) && shape_is_regular(shape) && shape->k >= 2 &&
           shape->k <= MAX_RANDOM_K && blocks_bytes(shape) <= UINT32_MAX;
}

static bool multispin_suits(const Setup *setup) {
    return setup->most_lanes >= FEWEST_RUNS &&
           multispin_in(NULL, &setup->shape).bytes < LANES_BUDGET * 3 / 4;
}

static uint32_t multispin_best_lanes(const Setup *setup) { return (void)setup, MAX_RUNS; }
static size_t multispin_state_bytes(const Shape *shape) { return values_bytes(shape) / 8; }
static size_t multispin_index_bytes(const Shape *shape) { return multispin_in(NULL, shape).bytes; }

INLINE Multispin multispin_of(const Setup *setup, const Run *run) {
    return multispin_in(run->indexed->index, &setup->shape);
}

static bool multispin_build(const Setup *setup, IndexedFormula *indexed) {
    MultispinHead *head = multispin_in(indexed->index, &setup->shape).head;
    head->mode = IN_NO_USE;
    head->is_packed = true;
    head->is_indexed = false;
    return true;
}

/* The run only waits, so that many can enter the blocks in one pass. */
static void multispin_load(const Setup *setup, Run *run) {
    Multispin state = multispin_of(setup, run);
    pack_members(&setup->shape, state);
    state.head->mode = IN_NO_USE;
    for (size_t word = 0; word < values_bytes(&setup->shape) / 64; word++)
        ((uint64_t *)run->layout_state)[word] = pack_values(run->values + 64 * word);
    run->energy = UNCOUNTED;
}

static void multispin_expose(const Setup *setup, const Run *run) {
    pack_members(&setup->shape, multispin_of(setup, run));
    for (size_t word = 0; word < values_bytes(&setup->shape) / 64; word++)
        unpack_values(run->values + 64 * word, ((uint64_t *)run->layout_state)[word]);
}

static void multispin_transfer(const Setup *setup, Run *run, Archive *archive) {
    if (archive->is_restoring) multispin_load(setup, run);
}

/* Walks the run that has the fields. If none has, the first gets them. */
static void walk_one(const Setup *setup, Run *const *runs, uint32_t count, Multispin state) {
    MultispinHead *head = state.head;
    bool goes_on = false;
    for (uint32_t i = 0; head->mode == WITH_FIELDS && i < count; i++)
        goes_on |= runs[i] == head->members[0];
    Run *run = goes_on ? head->members[0] : runs[0];
    const IndexedFormula *shared = run->indexed;
    IndexedFormula alone = {.formula = shared->formula, .index = state.fields};
    if (!goes_on) multispin_expose(setup, run);
    run->indexed = &alone;
    if (!goes_on) {
        fields->build(setup, &alone);
        fields->load(setup, run);
        head->mode = WITH_FIELDS;
        head->members[0] = run;
        head->is_indexed = false;
    }
    fields->walk(setup, &run, 1);
    head->is_packed = false;
    run->indexed = shared;
}

/* Calls `action` with its last argument, the form, as a constant. */
#define WITH_FORM(shape, action, ...)                                                              \
    ((shape).has_xor  ? action(__VA_ARGS__, (ClauseForm){1, true, 6})                              \
     : (shape).k == 3 ? action(__VA_ARGS__, (ClauseForm){3, false, 6})                             \
     : (shape).k == 4 ? action(__VA_ARGS__, (ClauseForm){4, false, 7})                             \
                      : action(__VA_ARGS__, (ClauseForm){(shape).k, false, MOST_SHORT_PLANES}))

OPAQUE void visit(const Setup *setup, const Multispin *state, uint32_t first, uint32_t last,
                  const Block *active, const Neighbours neighbours) {
    WITH_FORM(setup->shape, visit_stretch, *state, first, last, active, neighbours);
}

OPAQUE void set_energies(const Setup *setup, const Block *blocks, Run *const *runs,
                         uint32_t count) {
    Block square[64];
    WITH_FORM(setup->shape, count_energies, blocks, setup->shape.m, square);
    for (uint32_t i = 0; i < count; i++)
        runs[i]->energy = (uint32_t)*word_of_lane(square, runs[i]->lane);
}

/* `made` counts, by lane, the sweeps of the schedule that are over. */
static void sweep(const Setup *setup, Run *const *runs, uint32_t count, uint64_t *made,
                  const Multispin *state, const Neighbours neighbours) {
    uint32_t n = setup->shape.n, events[MAX_RUNS];
    double schedule = schedule_sweeps(setup);
    Heat heat = NO_HEAT, heats[MAX_RUNS];
    Block active = {0};
    uint64_t latest = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t number = ++made[runs[i]->lane];
        if (number != latest) set_heat(&heat, setup, (double)(latest = number) / schedule);
        heats[i] = heat;
        events[i] = draw_event(&runs[i]->stream, &heat, 0, n);
        set_lane(&active, runs[i]->lane);
    }
    for (uint32_t first = 0; first < n; first += STRETCH) {
        uint32_t last = MIN(n, first + STRETCH), due = 0;
        uint8_t heated[MAX_RUNS + 1];
        for (uint32_t i = 0; i < count; i++) {
            heated[due] = (uint8_t)i;
            due += events[i] < last;
        }
        /* One event of each run in turn: the next of the same run would have to wait for a log. */
        while (due > 0) {
            uint32_t still_due = 0;
            for (uint32_t j = 0; j < due; j++) {
                uint32_t i = heated[j];
                Stream *stream = &runs[i]->stream;
                set_level(*state, events[i], runs[i]->lane, draw_level(stream, &heats[i]));
                events[i] = draw_event(stream, &heats[i], events[i] + 1, n);
                heated[still_due] = (uint8_t)i;
                still_due += events[i] < last;
            }
            due = still_due;
        }
        visit(setup, state, first, last, &active, neighbours);
    }
    set_energies(setup, state->blocks, runs, count);
}

/* A run that is solved stands still, until so many are that it pays to return. */
static void walk_all(const Setup *setup, Run *const *runs, uint32_t count, Multispin state) {
    uint32_t budget = UINT32_MAX, left = count;
    uint64_t made[MAX_RUNS];
    Run *walking[MAX_RUNS];
    Neighbours neighbours;
    find_neighbours(setup->shape.k, neighbours);
    for (uint32_t i = 0; i < count; i++) {
        walking[i] = runs[i];
        made[runs[i]->lane] = sweeps_made(setup, runs[i]);
        budget = MIN(budget, runs[i]->budget);
    }
    for (uint32_t sweeps = 0; sweeps < budget / setup->stride && left > count * 3 / 4; sweeps++) {
        sweep(setup, walking, left, made, &state, neighbours);
        uint32_t unsolved = 0;
        for (uint32_t i = 0; i < left; i++) {
            Run *run = walking[unsolved] = walking[i];
            run->trace[sweeps] = run->energy;
            run->steps += setup->stride;
            unsolved += run->energy > 0;
        }
        left = unsolved;
    }
    state.head->is_packed = false;
}

static void multispin_walk(const Setup *setup, Run *const *runs, uint32_t count) {
    Multispin state = multispin_of(setup, runs[0]);
    for (uint32_t i = 0; i < count; i++) runs[i]->steps = 0;
    if (count < FEWEST_RUNS) return walk_one(setup, runs, count, state);
    if (state.head->mode == WITH_BLOCKS) return walk_all(setup, runs, count, state);
    pack_members(&setup->shape, state);
    if (!state.head->is_indexed) index_blocks(runs[0]->indexed->formula, state);
    fill_blocks(setup, runs, count, state);
    state.head->mode = WITH_BLOCKS;
    set_energies(setup, state.blocks, runs, count);
}

#ifndef NDEBUG
static void multispin_check(const Setup *setup, const Run *run) {
    if (run->energy == UNCOUNTED) return;
    multispin_expose(setup, run);
    const Literal *literals = run->indexed->formula->literals;
    Signs signs = run_signs(setup, run);
    uint32_t energy = 0;
    for (uint32_t place = 0; place < setup->shape.size;) {
        uint32_t type = 0;
        for (uint32_t i = 0; i < setup->shape.k; i++)
            type += literal_is_true(run->values, signed_literal(literals, signs, place++));
        energy += (setup->shape.has_xor ? type % 2 : type) == 0;
    }
    assert(energy == run->energy);
}
#endif

const Layout VARIANT(multispin_layout) = {
    .name = "multispin",
    .makes_sweeps = true,
    .serves = multispin_serves,
    .suits = multispin_suits,
    .best_lanes = multispin_best_lanes,
    .index_bytes = multispin_index_bytes,
    .state_bytes = multispin_state_bytes,
    .build = multispin_build,
    .load = multispin_load,
    .walk = multispin_walk,
    .expose = multispin_expose,
    .transfer = multispin_transfer,
    .check = IF_CHECKED(multispin_check),
};
