/* A layout is one way to keep track of the unsatisfied clauses while variables flip.
 *
 * A layout may walk several runs at once, one in each lane, so that the processor has independent
 * work while any one of them waits. Runs share nothing but read-only formulas: what happens in one
 * never depends on the others, nor on how its steps are divided among calls. */
#ifndef RWSAT_LAYOUT_H
#define RWSAT_LAYOUT_H

#include "engine/run.h"
#include "rules/rule.h"

/* Further lanes gain too little to be worth more memory than this. */
#define LANES_BUDGET ((size_t)2 << 30)

struct Layout {
    const char *name;
    /* If set, it gives the runs of that layout and saves alike, so variants may choose differently.
     */
    const char *stands_in_for;
    /* It is for the rules that make sweeps, and no others. All its lanes share one formula, whose
     * signs it takes from run_signs. It keeps the values itself, and `load` leaves the energy
     * UNCOUNTED until a `walk` of no step. Such layouts give the same runs, and save alike. */
    bool makes_sweeps;
    /* Whether it can run this at all, and whether it is then the fastest. */
    bool (*serves)(const Setup *setup);
    bool (*suits)(const Setup *setup);
    /* If not set, it has one lane. */
    uint32_t (*best_lanes)(const Setup *setup);
    /* Of a run's layout_state. */
    size_t (*state_bytes)(const Shape *shape);
    /* If set, how many of those are in practice never touched, and so take no memory. */
    size_t (*spare_bytes)(const Shape *shape);
    /* If it has an index: the size, and how to fill it. False if memory ran out. */
    size_t (*index_bytes)(const Shape *shape);
    bool (*build)(const Setup *setup, IndexedFormula *indexed);
    /* Sets a run's state and energy from its values. */
    void (*load)(const Setup *setup, Run *run);
    /* Walks the runs until one or more are at their floor or out of budget. None is on entry. */
    void (*walk)(const Setup *setup, Run *const *runs, uint32_t count);
    /* A layout that has this leaves only an upper bound on the energy in the run, which comes down
     * to 0 with no further step once the run is solved. This sets the energy and the values. */
    void (*refresh)(const Setup *setup, Run *run);
    /* Writes the run's values if the layout keeps them elsewhere; with sweeps, to shared memory. */
    void (*expose)(const Setup *setup, const Run *run);
    /* Saves or restores the state, after the energy and the values. All variants save alike. */
    void (*transfer)(const Setup *setup, Run *run, Archive *archive);
    /* Asserts the layout's invariant. Only the checked build has it. */
    void (*check)(const Setup *setup, const Run *run);
};

INLINE Run *only_run(Run *const *runs, uint32_t count) {
    assert(count == 1);
    (void)count;
    return runs[0];
}

INLINE bool is_plain_regular_walk(const Setup *setup) {
    return shape_is_regular(&setup->shape) && setup->rule->is_plain_walk && !setup->all_clauses;
}

#endif
