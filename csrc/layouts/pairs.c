/* Pairs, for every focused rule on 3-SAT. Its runs are those of the general layout, flip for flip.
 *
 * All lanes go through one stage of a step before the next: draw a clause, look at what its flips
 * would do, let the rule pick, flip, and update the lists. So what a stage reads can be fetched in
 * the one before, and no common branch depends on a single lane. */
#include "layouts/pairs_stages.h"

#define MAX_PAIRS_N (1 << 19) /* what a row's `bytes` reach */
#define CACHED_N 8192         /* the rows of more variables are in the outer cache at best */
#define PAIRS_LANES 8         /* more would crowd each other out of the caches */

_Static_assert(PAIRS_LANES <= 1 << LANE_BITS, "a lane's number must fit");

static bool pairs_serves(const Setup *setup) {
    const Shape *shape = &setup->shape;
    return shape_is_regular(shape) && shape->has_or && shape->k == PAIRS_K &&
           shape->n <= MAX_PAIRS_N && shape->m <= UINT32_MAX >> LANE_BITS &&
           setup->rule->pick_all && !setup->all_clauses;
}

/* A sparse formula is solved in less time than its rows take to build, and a dense or uneven one
 * would have chains everywhere. Without vectors, it gains only by fetching ahead. */
static bool pairs_suits(const Setup *setup) {
    const Shape *shape = &setup->shape;
#ifndef VARIANT_TARGET
    if (shape->n <= 2 * CACHED_N) return false;
#endif
    return !shape->has_uneven_degrees && shape->m >= 3 * shape->n && shape->m <= 10 * shape->n;
}

static uint32_t pairs_best_lanes(const Setup *setup) { return (void)setup, PAIRS_LANES; }

/* With room for a read of whole tables, or of a word from the last byte. */
static size_t bits_bytes(const Shape *shape) {
    return round_up(shape->n / 8 + sizeof(uint32_t), MAX_TABLES * TABLE_BYTES);
}

/* The bits, the positions, and the list. */
static size_t pairs_state_bytes(const Shape *shape) {
    return bits_bytes(shape) + round_up((2 * (size_t)shape->m + 1) * sizeof(uint32_t), CACHE_LINE);
}

static size_t queue_room(const IndexedFormula *indexed) {
    return PAIRS_LANES * (size_t)indexed->occurrences.widest_row;
}

static bool pairs_build(const Setup *setup, IndexedFormula *indexed) {
    RowClauses *clauses = row_clauses(&setup->shape, indexed);
    indexed->occurrences.widest_row = PAIRS * fill_rows(indexed->formula, indexed->index, clauses);
    size_t queue_bytes = 2 * queue_room(indexed) * sizeof(uint32_t);
    if (!buffer_reserve(&indexed->scratch, queue_bytes)) return false;
    memset(indexed->scratch.data, 0, queue_bytes); /* prefetch_broken reads past the end */
    return true;
}

INLINE void open_lane(const Setup *setup, const Run *run, PairsLane *lane) {
    lane->stream = run->stream;
    lane->energy = run->energy;
    lane->rows = run->indexed->index;
    lane->clauses = row_clauses(&setup->shape, run->indexed);
    lane->bits = run->layout_state;
    lane->positions = (uint32_t *)(lane->bits + bits_bytes(&setup->shape));
    lane->unsat = lane->positions + setup->shape.m;
    lane->literals = run->indexed->formula->literals;
    lane->rule_state = run->rule_state;
    lane->clock = run->clock;
    lane->trace = (uint32_t *)run->trace;
    lane->values = run->values;
    lane->floor = run->floor;
}

static void pack_bits(const Setup *setup, const PairsLane *lane) {
    memset(lane->bits, 0, bits_bytes(&setup->shape));
    for (uint32_t variable = 0; variable < setup->shape.n; variable++)
        lane->bits[variable / 8] |= (uint8_t)(lane->values[variable] << variable % 8);
}

static void note_positions(const PairsLane *lane, uint32_t energy) {
    for (uint32_t i = 0; i < energy; i++) lane->positions[lane->unsat[i]] = i;
}

static void pairs_load(const Setup *setup, Run *run) {
    PairsLane lane;
    open_lane(setup, run, &lane);
    pack_bits(setup, &lane);
    uint32_t energy = 0;
    for (uint32_t clause = 0, m = setup->shape.m; clause < m; clause++) {
        lane.unsat[energy] = clause;
        energy += count_true(lane.values, lane.literals + (size_t)clause * PAIRS_K, PAIRS_K) == 0;
    }
    note_positions(&lane, run->energy = energy);
}

INLINE void walk_together(PairsStep *step, uint32_t budget, uint32_t tables) {
    Sight sight = step->setup->sight;
    do {
        draw_clauses(step, sight);
        if (tables != MIN_TABLES && step->count > 1) prefetch_seen(step, sight);
        if (!tables && step->count == 1) prefetch_every_flip(step->lanes, sight);
        look_and_pick(step, sight, tables);
        make_flips(step, sight, tables);
        if (!tables && step->count == 1) prefetch_broken(step);
    } while (!end_step(step) && step->steps_made < budget);
}

/* Two teams of lanes, half a step apart: while one works, what the other needs next arrives. */
static void walk_staggered(PairsStep *teams, uint32_t budget) {
    enum { WAIT_TWO, WAIT_ONE, FETCH, PICK, FLIP, LIST, DONE } stages[2] = {FETCH, WAIT_TWO};
    Sight sight = teams->setup->sight;
    for (size_t i = 0; i < 2; i++) draw_clauses(teams + i, sight);
    for (size_t i = 0; stages[0] != DONE || stages[1] != DONE; i ^= 1) {
        PairsStep *step = teams + i;
        if (stages[i] == DONE) continue;
        switch (stages[i]++) {
        case FETCH: prefetch_seen(step, sight); break;
        case PICK: look_and_pick(step, sight, 0); break;
        case FLIP:
            make_flips(step, sight, 0);
            prefetch_positions(step->lanes, step->mended, step->mended_end);
            prefetch_positions(step->lanes, step->broken, step->broken_end);
            break;
        case LIST:
            if (end_step(step)) budget = 0;
            if (step->steps_made >= budget) break;
            draw_clauses(step, sight);
            stages[i] = FETCH;
            break;
        default: break;
        }
    }
}

static void pairs_walk(const Setup *setup, Run *const *runs, uint32_t count) {
    assert(count <= PAIRS_LANES);
    PairsStep teams[2];
    uint32_t budget = MAX_STEPS, tables = count_tables(&setup->shape);
    uint32_t formulas = runs[0]->indexed == runs[count - 1]->indexed ? 1 : count;
    uint32_t team_count = !tables && count > 2 && formulas * setup->shape.n > CACHED_N ? 2 : 1;
    const IndexedFormula *widest = runs[0]->indexed;
    for (uint32_t i = 0; i < count; i++) {
        PairsLane *lane = &teams[i % team_count].lanes[i / team_count];
        open_lane(setup, runs[i], lane);
        lane->number = i / team_count;
        budget = MIN(budget, runs[i]->budget);
        if (queue_room(runs[i]->indexed) > queue_room(widest)) widest = runs[i]->indexed;
    }
    uint32_t *queue = widest->scratch.data;
    for (uint32_t i = 0; i < team_count; i++) {
        PairsStep *step = teams + i;
        step->setup = setup;
        step->count = (count - 1 - i) / team_count + 1;
        step->steps_made = 0;
        step->state_item_bytes = (uint32_t)(setup->rule_state_bytes / setup->shape.n);
        step->mended = queue;
        step->broken = queue + queue_room(widest);
        queue += step->count * widest->occurrences.widest_row;
    }
    if (team_count == 2)
        walk_staggered(teams, budget);
    else if (tables == MIN_TABLES)
        walk_together(teams, budget, MIN_TABLES);
    else if (tables)
        walk_together(teams, budget, tables);
    else
        walk_together(teams, budget, 0);
    for (uint32_t i = 0; i < count; i++) {
        const PairsStep *step = teams + i % team_count;
        runs[i]->stream = step->lanes[i / team_count].stream;
        runs[i]->energy = step->lanes[i / team_count].energy;
        runs[i]->steps = step->steps_made;
    }
}

/* A save needs the values even if nothing else does. */
static void pairs_expose(const Setup *setup, const Run *run) {
    const uint8_t *bits = run->layout_state;
    for (uint32_t variable = 0; !setup->keeps_values && variable < setup->shape.n; variable++)
        run->values[variable] = bits[variable / 8] >> variable % 8 & 1;
}

static void pairs_transfer(const Setup *setup, Run *run, Archive *archive) {
    PairsLane lane;
    open_lane(setup, run, &lane);
    transfer_list(archive, lane.unsat, lane.energy, setup->shape.m);
    if (!archive->is_restoring) return;
    pack_bits(setup, &lane);
    note_positions(&lane, lane.energy);
}

#ifndef NDEBUG
static void pairs_check(const Setup *setup, const Run *run) {
    PairsLane lane;
    open_lane(setup, run, &lane);
    uint32_t energy = 0, n = setup->shape.n;
    for (uint32_t variable = 0; setup->keeps_values && variable < n; variable++)
        assert((lane.bits[variable / 8] >> variable % 8 & 1) == run->values[variable]);
    for (uint32_t clause = 0; clause < setup->shape.m; clause++) {
        const Literal *literals = lane.literals + (size_t)clause * PAIRS_K;
        uint32_t has_true = 0;
        for (size_t i = 0; i < PAIRS_K; i++)
            has_true |= lane.bits[literals[i] / 16] >> literals[i] / 2 % 8 ^ literals[i];
        if (has_true & 1) continue;
        assert(lane.positions[clause] < run->energy);
        assert(lane.unsat[lane.positions[clause]] == clause);
        energy++;
    }
    assert(energy == run->energy);
}
#endif

const Layout VARIANT(pairs_layout) = {
    .name = "pairs",
    .stands_in_for = "general",
    .serves = pairs_serves,
    .suits = pairs_suits,
    .best_lanes = pairs_best_lanes,
    .index_bytes = pairs_index_bytes,
    .state_bytes = pairs_state_bytes,
    .build = pairs_build,
    .load = pairs_load,
    .walk = pairs_walk,
    .expose = pairs_expose,
    .transfer = pairs_transfer,
    .check = IF_CHECKED(pairs_check),
};
