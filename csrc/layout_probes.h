/* Probes, for the plain walk on XOR formulas, where a large share of the clauses is unsatisfied.
 *
 * Nothing is kept but the assignment. Clauses are drawn among all m and evaluated, and the first
 * that is unsatisfied is uniform among those. That takes 1 / phi0 draws, so once a whole hand finds
 * hardly any, the run goes on in the counts layout. The moment depends on the past alone, which
 * leaves the walk exact. */
#include "layout_counts.h"

#define PROBES_IN_HAND 128
#define FEWEST_HITS 4            /* in a hand */
#define CACHED_CLAUSES (1 << 15) /* more are fetched ahead */

/* In the board's state, after that of the counts layout. */
typedef struct {
    uint32_t hits; /* in this hand so far */
    bool is_over;
} Probing;

INLINE Probing *probing_of(const Board *board) {
    return (Probing *)((char *)board->state.data + counts_lane_bytes(&board->shape));
}

static size_t probes_lane_bytes(const Shape *shape) {
    return counts_lane_bytes(shape) + sizeof(Probing);
}

static bool probes_serves(const Board *board) {
    return counts_serves(board) && board->shape.has_xor && !board->tracks_energy;
}

INLINE uint32_t xor_is_unsatisfied(const uint8_t *values, const Literal *literals, size_t k) {
    uint32_t parity = 1;
    for (size_t i = 0; i < k; i++) parity ^= values[literals[i] >> 1] ^ literals[i];
    return parity & 1;
}

INLINE uint32_t probes_count(const Lane *lane, size_t m, size_t k) {
    const Literal *literals = lane->problem->formula->literals;
    uint32_t energy = 0;
    for (size_t clause = 0; clause < m; clause++)
        energy += xor_is_unsatisfied(lane->values, literals + clause * k, k);
    return energy;
}

static void probes_observe(Board *board, Lane *lane) {
    if (probing_of(board)->is_over) return;
    uint32_t m = board->shape.m, k = board->shape.k;
    lane->energy = k == 3 ? probes_count(lane, m, 3) : probes_count(lane, m, k);
}

static void probes_load(Board *board, Lane *lane) {
    *probing_of(board) = (Probing){.hits = FEWEST_HITS};
    probes_observe(board, lane);
    deck_open(counts_of(board, lane).deck, &lane->stream);
}

INLINE void probes_steps(Board *board, Lane *lane, size_t k) {
    Probing *probing = probing_of(board);
    Deck *deck = counts_of(board, lane).deck;
    const Literal *literals = lane->problem->formula->literals;
    uint8_t *values = lane->values;
    uint32_t m = lane->energy = board->shape.m, left = lane->budget;
    while (left > 0) {
        if (deck_is_spent(deck, m)) {
            if ((probing->is_over = probing->hits < FEWEST_HITS)) break;
            probing->hits = 0;
            deck_deal(deck, m, (uint32_t)k, PROBES_IN_HAND);
            for (size_t i = 0; m > CACHED_CLAUSES && i < PROBES_IN_HAND; i++)
                PREFETCH(literals + deck->next[i].slot * k);
        }
        const Card *card = deck->next, *end = deck->end;
        uint32_t left_before = left;
        for (; card < end && left > 0; card++) {
            if (UNLIKELY(card->slot == NO_SLOT)) continue;
            const Literal *clause = literals + card->slot * k;
            uint32_t is_flip = xor_is_unsatisfied(values, clause, k);
            values[clause[card->position] >> 1] ^= is_flip;
            left -= is_flip;
        }
        deck->next = card;
        probing->hits += left_before - left;
    }
    lane->steps = lane->budget - left;
    if (probing->is_over) counts_load(board, lane);
}

static void probes_walk(Board *board, Lane *const *lanes, uint32_t count) {
    if (probing_of(board)->is_over) return counts_walk(board, lanes, count);
    if (board->shape.k == 3) return probes_steps(board, lanes[0], 3);
    probes_steps(board, lanes[0], board->shape.k);
}

static const Layout probes_layout = {
    .name = "probes",
    .serves = probes_serves,
    .suits = probes_serves,
    .index_bytes = occurrences_bytes,
    .lane_bytes = probes_lane_bytes,
    .build = counts_build,
    .load = probes_load,
    .walk = probes_walk,
    .observe = probes_observe,
};
