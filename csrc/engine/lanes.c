#include "engine/lanes.h"

#include <stdlib.h>

#include "layouts/layout.h"

/* The sweeps of one walk pass over about this many literals, which takes some milliseconds. */
#define LITERALS_PER_WALK (1 << 22)

/* The checked build recounts after about this share of the formula's size in steps. */
#define LITERALS_PER_CHECKED_STEP 4

size_t lanes_bytes(const Lanes *lanes, size_t formulas, size_t runs) {
    const Setup *setup = lanes->setup;
    size_t state_bytes = setup->layout->state_bytes(&setup->shape);
    if (setup->layout->spare_bytes) state_bytes -= setup->layout->spare_bytes(&setup->shape);
    runs = MIN(runs, lanes->count);
    size_t apart = setup->layout->makes_sweeps ? MIN(runs, 1) : runs;
    formulas = MIN(formulas, setup->ensemble ? apart : MIN(runs, 1));
    return sizeof *lanes + buffer_footprint(formulas * cached_formula_bytes(setup)) +
           buffer_footprint(runs * state_bytes) + runs * sizeof(Run) +
           apart * (buffer_footprint(setup->shape.n) + buffer_footprint(setup->rule_state_bytes));
}

void lanes_arrange(Lanes *lanes, const Setup *setup) {
    uint32_t most = setup->most_lanes;
    lanes->setup = setup;
    lanes->count = setup->layout->best_lanes ? MIN(most, setup->layout->best_lanes(setup)) : 1;
    assert(1 <= lanes->count && lanes->count <= MAX_RUNS);
    lanes->formulas.capacity = 1;
    if (setup->layout->makes_sweeps) return;
    assert(lanes->count <= MAX_LANES);
    while (lanes->count > 1 && lanes_bytes(lanes, lanes->count, lanes->count) > LANES_BUDGET)
        lanes->count--;
    if (setup->ensemble) lanes->formulas.capacity = lanes->count;
}

/* With sweeps, it costs as much to take one run in as to take many. */
bool lanes_admit(const Lanes *lanes, int64_t instance) {
    if (!lanes_have_room(lanes)) return false;
    if (!lanes->setup->layout->makes_sweeps || lanes->busy == 0) return true;
    const Run *latest = lanes->runs[lanes->busy - 1];
    if (lanes->setup->ensemble && latest->instance != instance) return false;
    return latest->energy == UNCOUNTED || lanes->busy <= lanes->count * 7 / 8;
}

static bool give_memory(Lanes *lanes, Run *run) {
    const Setup *setup = lanes->setup;
    size_t state_bytes = setup->layout->state_bytes(&setup->shape);
    uint32_t own = setup->layout->makes_sweeps ? 0 : run->lane;
    if (!buffer_reserve(&lanes->layout_states, lanes->count * state_bytes) ||
        !buffer_reserve(&lanes->values[own], values_bytes(&setup->shape)) ||
        !buffer_reserve(&lanes->rule_states[own], setup->rule_state_bytes))
        return false;
    run->layout_state = (char *)lanes->layout_states.data + run->lane * state_bytes;
    run->values = lanes->values[own].data;
    run->rule_state = lanes->rule_states[own].data;
    return true;
}

Run *lanes_occupy(Lanes *lanes, int64_t instance, int64_t number) {
    assert(lanes_have_room(lanes));
    Run *run = lanes->runs[lanes->busy];
    if (!run) {
        if (!(run = lanes->runs[lanes->busy] = calloc(1, sizeof *run))) return NULL;
        run->lane = lanes->busy;
    }
    if (!run->values && !give_memory(lanes, run)) return NULL;
    run->instance = instance;
    run->number = number;
    run->review = BEFORE_REVIEW;
    run->indexed = cache_acquire(&lanes->formulas, lanes->setup, instance, number);
    if (!run->indexed) return NULL;
    lanes->busy++;
    return run;
}

static uint64_t next_due(const Setup *setup, const Run *run) {
    return MIN(setup->cutoff, MIN(run->next_restart, run->pause_at));
}

static bool is_recount_due(const Setup *setup, const Run *run) {
    return run->clock % (1 + setup->shape.size / LITERALS_PER_CHECKED_STEP) < run->steps;
}

static uint64_t longest_walk(const Setup *setup, uint64_t most) {
    if (!setup->layout->makes_sweeps) return MIN(MAX_STEPS, most);
    uint64_t sweeps = LITERALS_PER_WALK / ((uint64_t)setup->shape.size + setup->stride);
    return MAX(1, MIN(MIN(MAX_STEPS, sweeps), most / setup->stride)) * setup->stride;
}

uint32_t lanes_walk(Lanes *lanes, uint64_t most) {
    const Setup *setup = lanes->setup;
    const Layout *layout = setup->layout;
    uint32_t busy = lanes->busy, steps = 0;
    uint64_t flips = lanes->flips;
    assert(busy > 0 && most > 0);
    most = longest_walk(setup, most);
    for (uint32_t i = 0; i < busy; i++) {
        Run *run = lanes->runs[i];
        assert(next_due(setup, run) > run->clock && run->energy > run->floor);
        run->budget = (uint32_t)MIN(most, next_due(setup, run) - run->clock);
        flips += run->idle_steps;
    }
    layout->walk(setup, lanes->runs, busy);
    for (uint32_t i = 0; i < busy; i++) {
        Run *run = lanes->runs[i];
        assert(run->steps <= run->budget);
        assert(!setup->tracks_energy || run->steps == 0 ||
               run->trace[trace_length(setup, run) - 1] == run->energy);
        steps = MAX(steps, run->steps);
        run->clock += run->steps;
        flips += run->steps - run->idle_steps;
        if (layout->refresh && (run->energy == 0 || run->clock == next_due(setup, run)))
            layout->refresh(setup, run);
        if (IS_CHECKED && is_recount_due(setup, run)) run_check(setup, run);
    }
    lanes->flips = flips;
    return steps;
}

void lanes_vacate(Lanes *lanes, uint32_t i) {
    assert(i < lanes->busy);
    Run *run = lanes->runs[i];
    assert(!lanes->setup->keeps_values || lanes->setup->fresh_signs ||
           run->energy == count_unsatisfied(run->indexed->formula, run->values));
    cache_release(run->indexed);
    lanes->runs[i] = lanes->runs[--lanes->busy];
    lanes->runs[lanes->busy] = run;
}

void lanes_free(Lanes *lanes) {
    cache_free(&lanes->formulas);
    buffer_free(&lanes->layout_states);
    for (int i = 0; i < MAX_RUNS; i++) free(lanes->runs[i]);
    for (int lane = 0; lane < MAX_LANES; lane++) {
        buffer_free(&lanes->values[lane]);
        buffer_free(&lanes->rule_states[lane]);
    }
}
