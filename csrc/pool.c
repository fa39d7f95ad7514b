#include "pool.h"

#include "ensemble.h"
#include "variant.h"

/* Further lanes gain too little to be worth more memory than this. */
#define LANES_BUDGET ((size_t)2 << 30)

static bool draws_formulas(const Pool *pool) { return !pool->source->literals; }

static size_t index_bytes(const Pool *pool) {
    if (!pool->layout->build) return 0;
    return round_up(pool->layout->index_bytes(&pool->board.shape), CACHE_LINE);
}

/* A berth holds an index, and then the literals if it draws them. */
static size_t berth_bytes(const Pool *pool) {
    size_t literals = draws_formulas(pool) ? pool->board.shape.size : 0;
    return index_bytes(pool) + round_up(literals * sizeof(Literal), CACHE_LINE);
}

static size_t count_berths(const Pool *pool) {
    return draws_formulas(pool) ? pool->board.lanes : 1;
}

size_t pool_bytes(const Pool *pool, size_t formulas, size_t walks) {
    const Shape *shape = &pool->board.shape;
    size_t lane_bytes = pool->layout->lane_bytes(shape);
    if (pool->layout->spare_bytes) lane_bytes -= pool->layout->spare_bytes(shape);
    walks = MIN(walks, pool->board.lanes);
    formulas = MIN(MIN(formulas, walks), count_berths(pool));
    return sizeof *pool + buffer_footprint(formulas * berth_bytes(pool)) +
           buffer_footprint(walks * lane_bytes) + walks * buffer_footprint(shape->n);
}

bool pool_arrange(Pool *pool, const Layout *const *variant, const Layout *layout, uint32_t lanes) {
    Board *board = &pool->board;
    board->shape = pool->source->shape;
    board->has_one_formula = !draws_formulas(pool);
    for (int i = 0; !layout; i++)
        if (variant[i]->serves(board) && variant[i]->suits(board)) layout = variant[i];
    if (!layout->serves(board)) return false;
    pool->layout = layout;
    board->lanes = layout->best_lanes ? MIN(lanes, layout->best_lanes(board)) : 1;
    while (board->lanes > 1 && pool_bytes(pool, board->lanes, board->lanes) > LANES_BUDGET)
        board->lanes--;
    for (uint32_t slot = 0; slot < board->lanes; slot++) {
        pool->lanes[slot] = &pool->walks[slot].lane;
        pool->lanes[slot]->slot = slot;
    }
    return true;
}

Stream pool_run_stream(const Pool *pool, int64_t instance, int64_t run) {
    return stream_open(key_fold(pool->source->key, pool->seed), (uint64_t)instance, (uint64_t)run);
}

static bool build_problem(Pool *pool, Berth *berth) {
    if (!buffer_reserve(&pool->formulas, count_berths(pool) * berth_bytes(pool))) return false;
    char *memory = (char *)pool->formulas.data + (size_t)(berth - pool->berths) * berth_bytes(pool);
    berth->problem = (Problem){.formula = pool->source, .index = memory};
    if (draws_formulas(pool)) {
        berth->drawn = *pool->source;
        berth->drawn.literals = (Literal *)(memory + index_bytes(pool));
        ensemble_draw(&berth->drawn, pool->seed, (uint64_t)berth->instance);
        berth->problem.formula = &berth->drawn;
    }
    return !pool->layout->build || pool->layout->build(&pool->board, &berth->problem);
}

/* The berth that holds this instance. With a lane free, some berth is too; the first is taken, so
 * that no more of them hold memory than were ever in use at once. */
static Berth *find_berth(Pool *pool, int64_t instance) {
    Berth *vacant = NULL;
    if (!draws_formulas(pool)) instance = 0;
    for (Berth *berth = pool->berths; berth < pool->berths + count_berths(pool); berth++) {
        if (berth->is_built && berth->instance == instance) return berth;
        if (!vacant && berth->users == 0) vacant = berth;
    }
    vacant->instance = instance;
    vacant->is_built = build_problem(pool, vacant);
    return vacant->is_built ? vacant : NULL;
}

/* The bits come from a stream of their own, so that the walk takes one word whatever n is. */
static void draw_values(Lane *lane, uint32_t n) {
    Stream stream = stream_open(stream_word(&lane->stream), 0, 0);
    uint8_t *values = lane->values;
    for (uint32_t first = 0; first < n; first += 64) {
        /* Variable first + 8 i + j is bit 8 j + i. `values` has room for all 64. */
        uint64_t word = stream_word(&stream);
        for (int i = 0; i < 8; i++) {
            uint64_t bytes = word >> i & 0x0101010101010101;
            if (!IS_LITTLE_ENDIAN) bytes = __builtin_bswap64(bytes);
            memcpy(values + first + 8 * i, &bytes, 8);
        }
    }
}

Walk *pool_launch(Pool *pool, int64_t instance, Stream stream, const Snapshot *from,
                  uint32_t floor) {
    Board *board = &pool->board;
    assert(pool->busy < board->lanes);
    Walk *walk = pool_walk_at(pool, pool->busy);
    if (!buffer_reserve(&board->state, board->lanes * pool->layout->lane_bytes(&board->shape)) ||
        !buffer_reserve(&walk->values, round_up(board->shape.n, 64)) ||
        !(walk->berth = find_berth(pool, instance)))
        return NULL;
    walk->berth->users++;
    pool->busy++;
    walk->clock = from ? from->clock : 0;
    walk->next_restart = from ? from->next_restart : pool->restart ? pool->restart : NEVER;
    walk->pause_at = NEVER;
    Lane *lane = &walk->lane;
    lane->stream = stream;
    lane->floor = floor;
    lane->problem = &walk->berth->problem;
    lane->values = walk->values.data;
    lane->idle_steps = lane->steps = 0;
    if (from)
        memcpy(lane->values, from->values, board->shape.n);
    else
        draw_values(lane, board->shape.n);
    pool->layout->load(board, lane);
    return walk;
}

bool pool_settle(Pool *pool, Walk *walk) {
    Lane *lane = &walk->lane;
    if (lane->energy <= lane->floor || walk->clock >= pool->cutoff) return true;
    if (walk->clock < walk->next_restart) return false;
    walk->next_restart += pool->restart;
    draw_values(lane, pool->board.shape.n);
    pool->layout->load(&pool->board, lane);
    return lane->energy <= lane->floor;
}

static uint64_t next_due(const Pool *pool, const Walk *walk) {
    return MIN(pool->cutoff, MIN(walk->next_restart, walk->pause_at));
}

void pool_advance(Pool *pool) {
    for (uint32_t i = 0; i < pool->busy; i++) {
        Walk *walk = pool_walk_at(pool, i);
        assert(next_due(pool, walk) > walk->clock && walk->lane.energy > walk->lane.floor);
        walk->lane.budget = (uint32_t)MIN(MAX_STEPS, next_due(pool, walk) - walk->clock);
        pool->flips += walk->lane.idle_steps;
    }
    pool->layout->walk(&pool->board, pool->lanes, pool->busy);
    for (uint32_t i = 0; i < pool->busy; i++) {
        Walk *walk = pool_walk_at(pool, i);
        walk->clock += walk->lane.steps;
        pool->flips += walk->lane.steps - walk->lane.idle_steps;
        if (pool->layout->observe &&
            (walk->lane.energy == 0 || walk->clock == next_due(pool, walk)))
            pool->layout->observe(&pool->board, &walk->lane);
    }
}

#ifndef NDEBUG
static uint32_t recount_energy(const Lane *lane) {
    const Formula *formula = lane->problem->formula;
    uint32_t energy = 0;
    for (uint32_t clause = 0; clause < formula->shape.m; clause++)
        energy += clause_type(formula, lane->values, clause) == 0;
    return energy;
}
#endif

void pool_retire(Pool *pool, uint32_t i) {
    Lane *lane = pool->lanes[i];
    assert(!pool->board.keeps_values || lane->energy == recount_energy(lane));
    pool_walk_at(pool, i)->berth->users--;
    pool->lanes[i] = pool->lanes[--pool->busy];
    pool->lanes[pool->busy] = lane;
}

void pool_free(Pool *pool) {
    buffer_free(&pool->board.state);
    buffer_free(&pool->board.scratch);
    buffer_free(&pool->formulas);
    for (int i = 0; i < MAX_LANES; i++) buffer_free(&pool->walks[i].values);
}
