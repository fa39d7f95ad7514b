#include "engine/lanes.h"

#include "layouts/layout.h"

/* Further lanes gain too little to be worth more memory than this. */
#define LANES_BUDGET ((size_t)2 << 30)

/* The checked build recounts after about this share of the formula's size in steps. */
#define LITERALS_PER_CHECKED_STEP 4

size_t lanes_bytes(const Lanes *lanes, size_t formulas, size_t runs) {
    const Setup *setup = lanes->setup;
    size_t state_bytes = setup->layout->state_bytes(&setup->shape);
    if (setup->layout->spare_bytes) state_bytes -= setup->layout->spare_bytes(&setup->shape);
    runs = MIN(runs, lanes->count);
    formulas = MIN(formulas, setup->ensemble ? runs : MIN(runs, 1));
    return sizeof *lanes + buffer_footprint(formulas * cached_formula_bytes(setup)) +
           buffer_footprint(runs * state_bytes) +
           runs * (buffer_footprint(setup->shape.n) + buffer_footprint(setup->rule_state_bytes));
}

void lanes_arrange(Lanes *lanes, const Setup *setup, uint32_t most) {
    lanes->setup = setup;
    lanes->count = setup->layout->best_lanes ? MIN(most, setup->layout->best_lanes(setup)) : 1;
    assert(1 <= lanes->count && lanes->count <= MAX_LANES);
    while (lanes->count > 1 && lanes_bytes(lanes, lanes->count, lanes->count) > LANES_BUDGET)
        lanes->count--;
    lanes->formulas.capacity = setup->ensemble ? lanes->count : 1;
    for (uint32_t lane = 0; lane < lanes->count; lane++) {
        lanes->runs[lane] = &lanes->by_lane[lane];
        lanes->runs[lane]->lane = lane;
    }
}

static bool give_memory(Lanes *lanes, Run *run) {
    const Setup *setup = lanes->setup;
    size_t state_bytes = setup->layout->state_bytes(&setup->shape);
    if (!buffer_reserve(&lanes->layout_states, lanes->count * state_bytes) ||
        !buffer_reserve(&lanes->values[run->lane], values_bytes(&setup->shape)) ||
        !buffer_reserve(&lanes->rule_states[run->lane], setup->rule_state_bytes))
        return false;
    run->layout_state = (char *)lanes->layout_states.data + run->lane * state_bytes;
    run->values = lanes->values[run->lane].data;
    run->rule_state = lanes->rule_states[run->lane].data;
    return true;
}

Run *lanes_occupy(Lanes *lanes, int64_t instance) {
    assert(lanes_have_room(lanes));
    Run *run = lanes->runs[lanes->busy];
    if (!run->values && !give_memory(lanes, run)) return NULL;
    run->instance = instance;
    run->indexed = cache_acquire(&lanes->formulas, lanes->setup, instance);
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

uint32_t lanes_walk(Lanes *lanes, uint64_t most) {
    const Setup *setup = lanes->setup;
    const Layout *layout = setup->layout;
    uint32_t busy = lanes->busy, steps = 0;
    uint64_t flips = lanes->flips;
    assert(busy > 0 && most > 0);
    for (uint32_t i = 0; i < busy; i++) {
        Run *run = lanes->runs[i];
        assert(next_due(setup, run) > run->clock && run->energy > run->floor);
        run->budget = (uint32_t)MIN(MIN(MAX_STEPS, most), next_due(setup, run) - run->clock);
        flips += run->idle_steps;
    }
    layout->walk(setup, lanes->runs, busy);
    for (uint32_t i = 0; i < busy; i++) {
        Run *run = lanes->runs[i];
        assert(run->steps <= run->budget);
        assert(!setup->tracks_energy || run->trace[run->steps - 1] == run->energy);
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
    assert(!lanes->setup->keeps_values ||
           run->energy == count_unsatisfied(run->indexed->formula, run->values));
    cache_release(run->indexed);
    lanes->runs[i] = lanes->runs[--lanes->busy];
    lanes->runs[lanes->busy] = run;
}

void lanes_free(Lanes *lanes) {
    cache_free(&lanes->formulas);
    buffer_free(&lanes->layout_states);
    for (int lane = 0; lane < MAX_LANES; lane++) {
        buffer_free(&lanes->values[lane]);
        buffer_free(&lanes->rule_states[lane]);
    }
}
