/* Bit planes, for the plain walk on small formulas: a flip updates every clause at once, by
 * subtracting one mask from the planes and adding another. The unsatisfied clause of a given rank
 * is found through the count of each word, for four lanes at a time. */
#include "layouts/lane_picks.h"
#include "layouts/planes_alone.h"

#define UNROLLED_BLOCKS 8 /* the most in planes_walk */

static bool planes_serves(const Setup *setup) {
    const Shape *shape = &setup->shape;
    return is_plain_regular_walk(setup) && shape->m <= MAX_BLOCKS * BLOCK_BITS &&
           (shape->has_xor || shape->k < 1 << MAX_DEPTH);
}

/* A flip costs work for each block here, and for each clause of the variable in other layouts, of
 * which watches are the cheapest. Larger masks than these take longer to clear than a sparse
 * formula takes to solve. */
static bool planes_suits(const Setup *setup) {
    const Shape *shape = &setup->shape;
    PlanesForm form = planes_form(shape);
    uint32_t degree = shape->size / shape->n;
    bool rivals_watches = shape->has_or && !shape->has_uneven_degrees && !setup->tracks_energy;
    uint32_t rival_cost = rivals_watches ? 9 + degree : 14 + degree * 3 / 2;
    /* Lanes that share their masks keep them in the cache, and so stay ahead for longer. */
    if (rivals_watches && setup->formula && shape->k == 3 && form.blocks <= UNROLLED_BLOCKS)
        rival_cost += 7;
    return form.blocks * (form.depth + 2) <= rival_cost && planes_index_bytes(shape) <= 512 << 10;
}

/* More lanes hide more latency, until their masks no longer fit in the cache together. */
static uint32_t planes_best_lanes(const Setup *setup) {
    return planes_index_bytes(&setup->shape) > 32 << 10 ? 8 : 16;
}

/* One lane during a call. */
typedef struct {
    Block *planes, *counts;
    const Block *masks;
    const Literal *literals;
    size_t flipped; /* the literal that turns true */
} PlanesLane;

INLINE PlanesLane planes_lane(const Run *run, Block *counts) {
    const IndexedFormula *indexed = run->indexed;
    return (PlanesLane){run->layout_state, counts, indexed->index, indexed->formula->literals, 0};
}

INLINE uint64_t planes_unsat(const Block *planes, PlanesForm form, size_t word) {
    const uint64_t *bits = (const uint64_t *)planes;
    uint64_t unsat = bits[word];
    for (size_t plane = 1; plane < form.depth; plane++)
        unsat &= bits[word + plane * form.blocks * BLOCK_WORDS];
    return unsat;
}

/* `place` is where that position of the word's first clause is among the literals. */
INLINE void planes_choose(PlanesLane *lane, PlanesForm form, size_t k, size_t word,
                          uint32_t inner_rank, size_t place, bool avoids_pdep) {
    size_t bit = select_bit(planes_unsat(lane->planes, form, word), inner_rank, avoids_pdep);
    lane->flipped = lane->literals[place + bit * k];
}

/* The masks of several larger formulas do not fit in the cache together. */
INLINE void planes_prefetch(const PlanesLane *lane, PlanesForm form) {
    const Block *first = planes_mask(lane->masks, form, lane->flipped & ~(size_t)1);
    for (uint32_t block = 0; form.blocks > 2 && block < form.blocks << !form.is_xor; block += 2)
        PREFETCH(first, block);
}

INLINE void planes_choose_all(PlanesLane *lanes, uint32_t count, PlanesForm form, size_t k,
                              const LaneWords *words, const LaneWords *inner_ranks,
                              const LaneWords *places, bool avoids_pdep) {
    for (uint32_t i = 0; i < count; i++) {
        uint32_t rank = (uint16_t)inner_ranks->of[i];
        planes_choose(lanes + i, form, k, words->of[i], rank, places->of[i], avoids_pdep);
        planes_prefetch(lanes + i, form);
    }
}

/* The lane is a copy, or each store to its planes would have it read again. */
INLINE void planes_flip(PlanesLane lane, PlanesForm form) {
    for (size_t block = 0; block < form.blocks; block++) {
        Block unsat;
        planes_flip_block(lane.planes, lane.masks, form, lane.flipped, block, &unsat);
        count_bits(&unsat, lane.counts + block * QUAD);
    }
}

INLINE void planes_steps(const Setup *setup, Run *const *runs, uint32_t count, PlanesForm form) {
    uint32_t k = setup->shape.k, quads = count_quads(count), budget = MAX_STEPS, steps = 0;
    Block counts[MAX_QUADS][MAX_BLOCKS * QUAD], totals[MAX_QUADS][MAX_BLOCKS];
    LaneWords energies, above_floors, words, inner_ranks, places;
    Block literals_in_word = (Block){0} + 64 * k;
    PlanesLane own[MAX_LANES];
    LanePicks picks;
    borrow_streams(&picks, runs, count);
    /* The spare places of the last quad keep the first lane's counts, and never flip. */
    for (uint32_t i = 0; i < quads * QUAD; i++) {
        const Run *run = runs[i < count ? i : 0];
        own[i] = planes_lane(run, &counts[i / QUAD][i % QUAD]);
        for (uint32_t block = 0; block < form.blocks; block++) {
            Block unsat;
            planes_unsat_block(own[i].planes, form, block, &unsat);
            count_bits(&unsat, own[i].counts + block * QUAD);
        }
        above_floors.of[i] = run->floor + 1;
        budget = MIN(budget, run->budget);
    }
    for (;; steps++) {
        Block margins = {0};
        for (uint32_t quad = 0; quad < quads; quad++) {
            tally_quad(counts[quad], form.blocks, totals[quad], &energies.quads[quad]);
            margins |= energies.quads[quad] - above_floors.quads[quad];
        }
        if (setup->tracks_energy && steps > 0)
            for (uint32_t i = 0; i < count; i++) runs[i]->trace[steps - 1] = energies.of[i];
        if (steps == budget || any_sign(&margins)) break;
        for (uint32_t quad = 0; quad < quads; quad++) {
            draw_quad_picks(&picks, quad, &energies, k);
            locate_quad(totals[quad], form.blocks, &picks.ranks.quads[quad], &words.quads[quad],
                        &inner_ranks.quads[quad]);
            multiply_halves(&words.quads[quad], &literals_in_word, &places.quads[quad]);
            places.quads[quad] += picks.positions.quads[quad];
        }
        if (UNLIKELY(setup->avoids_pdep))
            planes_choose_all(own, count, form, k, &words, &inner_ranks, &places, true);
        else
            planes_choose_all(own, count, form, k, &words, &inner_ranks, &places, false);
        for (uint32_t i = 0; i < count; i++) planes_flip(own[i], form);
        if (setup->keeps_values)
            for (uint32_t i = 0; i < count; i++) runs[i]->values[own[i].flipped >> 1] ^= 1;
    }
    return_streams(&picks, runs, count);
    for (uint32_t i = 0; i < count; i++) {
        runs[i]->energy = (uint32_t)energies.of[i];
        runs[i]->steps = steps;
    }
}

INLINE void planes_walk_form(const Setup *setup, Run *const *runs, uint32_t count,
                             PlanesForm form) {
    if (count == 1) return planes_alone(setup, runs[0], form);
    planes_steps(setup, runs, count, form);
}

/* With the number of blocks known to the compiler, the loops over them unroll. */
static void planes_walk(const Setup *setup, Run *const *runs, uint32_t count) {
    PlanesForm form = planes_form(&setup->shape);
#define FORM_CASE(BLOCKS, DEPTH)                                                                   \
    if (form.blocks == BLOCKS && form.depth == DEPTH)                                              \
        return planes_walk_form(setup, runs, count, (PlanesForm){BLOCKS, DEPTH, DEPTH == 1});
#ifdef VARIANT_TARGET
    FORM_CASE(1, 1)
    FORM_CASE(2, 1)
    FORM_CASE(1, 2)
    FORM_CASE(2, 2)
    FORM_CASE(3, 2)
    FORM_CASE(4, 2)
    FORM_CASE(5, 2)
    FORM_CASE(6, 2)
    FORM_CASE(7, 2)
    FORM_CASE(8, 2)
#endif
#undef FORM_CASE
    switch (form.depth) {
    case 1: return planes_walk_form(setup, runs, count, (PlanesForm){form.blocks, 1, true});
    case 2: return planes_walk_form(setup, runs, count, (PlanesForm){form.blocks, 2, false});
    case 3: return planes_walk_form(setup, runs, count, (PlanesForm){form.blocks, 3, false});
    default: return planes_walk_form(setup, runs, count, (PlanesForm){form.blocks, 4, false});
    }
}

const Layout VARIANT(planes_layout) = {
    .name = "planes",
    .serves = planes_serves,
    .suits = planes_suits,
    .best_lanes = planes_best_lanes,
    .index_bytes = planes_index_bytes,
    .state_bytes = planes_state_bytes,
    .build = planes_build,
    .load = planes_load,
    .walk = planes_walk,
    .transfer = planes_transfer,
    .check = IF_CHECKED(planes_check),
};
