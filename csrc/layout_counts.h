/* Counts with a lazy list, for the plain walk when the energy is wanted after every flip, and on
 * formulas that suit neither watches nor probes.
 *
 * A mended clause stays on the list until it is drawn, which spares a table of positions. Rows are
 * scanned with no branch on what they hold. */
#ifndef RWSAT_LAYOUT_COUNTS_H
#define RWSAT_LAYOUT_COUNTS_H

#include "counts_state.h"

#define CACHED_LITERALS (1 << 14) /* a larger index is fetched ahead */
#define NARROW_LEAD 3             /* as LEAD, for reads from the outer caches */

/* What the loop is specialised for. */
typedef struct {
    bool is_xor, is_narrow;
} CountsForm;

static bool counts_serves(const Board *board) {
    return is_plain_regular_walk(board) && board->shape.k <= INT8_MAX / ONE_TRUE;
}

/* Fetches for later cards, each at another link of the chain from a slot to the rows, as far as the
 * present list tells. */
INLINE void counts_fetch(Counts counts, size_t i, size_t listed, size_t k, size_t lead,
                         CountsForm form) {
    const Card *cards = counts.deck->cards + i;
    Guess *guesses = counts.guesses + i;
    size_t clause = counts.list[MIN(cards[3 * lead].slot, listed - 1)];
    size_t place = guesses[3 * lead].place = (uint32_t)(clause * k + cards[3 * lead].position);
    PREFETCH(item_address(counts.literals, place, form.is_narrow));
    /* The rows of x and -x lie side by side. */
    size_t variable = item_at(counts.literals, guesses[2 * lead].place, form.is_narrow) / 2;
    size_t row = guesses[2 * lead].row = (uint32_t)variable << !form.is_xor;
    PREFETCH(counts.starts + row);
    const char *rows =
        item_address(counts.clauses, counts.starts[guesses[lead].row], form.is_narrow);
    PREFETCH(rows);
    if (form.is_narrow) return;
    PREFETCH(rows + CACHE_LINE - 1);
    PREFETCH(counts.bytes + clause);
    PREFETCH(counts.list + cards[4 * lead].slot);
}

INLINE size_t is_negative(ptrdiff_t byte) { return (uint64_t)byte >> 63; }

/* Makes a literal true, or for XOR flips its variable, and returns the new energy. */
INLINE size_t counts_flip(Counts counts, size_t literal, size_t *listed, size_t energy,
                          CountsForm form) {
    const uint32_t *start = counts.starts + literal;
    if (!form.is_xor) {
        for (size_t i = start[0], end = start[1]; i < end; i++) {
            size_t clause = item_at(counts.clauses, i, form.is_narrow);
            ptrdiff_t before = counts.bytes[clause];
            counts.bytes[clause] = (int8_t)(before + ONE_TRUE);
            energy -= is_negative(before);
        }
    }
    start = counts.starts + (form.is_xor ? literal >> 1 : literal ^ 1);
    for (size_t i = start[0], end = start[1]; i < end; i++) {
        size_t clause = item_at(counts.clauses, i, form.is_narrow);
        ptrdiff_t before = counts.bytes[clause];
        ptrdiff_t after = form.is_xor ? before ^ -ONE_TRUE : before - ONE_TRUE;
        size_t is_broken = is_negative(after);
        counts.list[*listed] = (uint32_t)clause;
        *listed += is_broken & ~(size_t)after;
        counts.bytes[clause] = (int8_t)((size_t)after | is_broken * LISTED);
        energy += form.is_xor ? 2 * is_broken - 1 : is_broken;
    }
    return energy;
}

INLINE void counts_steps(Board *board, Lane *lane, CountsForm form) {
    size_t k = board->shape.k;
    Counts counts = counts_of(board, lane);
    Deck *deck = counts.deck;
    size_t listed = lane->listed, energy = lane->energy, steps = 0;
    bool looks_ahead = board->shape.size > CACHED_LITERALS;
    size_t lead = form.is_narrow ? NARROW_LEAD : LEAD;
    while (steps < lane->budget && energy > lane->floor) {
        if (deck_is_spent(deck, listed)) {
            deck_deal_for_list(deck, (uint32_t)listed, (uint32_t)k, 1);
            if (looks_ahead) deck_run_up(deck, (form.is_narrow ? 3 : 4) * lead);
        }
        const Card *card = deck->next;
        for (;; card++) {
            if (looks_ahead)
                counts_fetch(counts, (size_t)(card - deck->cards), listed, k, lead, form);
            if (UNLIKELY(card->slot >= listed)) {
                if (card == deck->end) break;
                continue;
            }
            size_t clause = counts.list[card->slot];
            counts.list[card->slot] = counts.list[--listed];
            if ((counts.bytes[clause] -= LISTED) >= 0) continue;
            size_t literal = item_at(counts.literals, clause * k + card->position, form.is_narrow);
            energy = counts_flip(counts, literal, &listed, energy, form);
            if (board->keeps_values) lane->values[literal >> 1] ^= 1;
            lane->trace[steps++] = (uint32_t)energy;
            if (steps == lane->budget || energy <= lane->floor || listed > deck->range) break;
        }
        deck->next = card + 1;
    }
    lane->steps = (uint32_t)steps;
    lane->listed = (uint32_t)listed;
    lane->energy = (uint32_t)energy;
}

static void counts_walk(Board *board, Lane *const *lanes, uint32_t count) {
    Lane *lane = only_lane(lanes, count);
    switch (2 * board->shape.has_xor + is_narrow_shape(&board->shape)) {
    case 0: return counts_steps(board, lane, (CountsForm){false, false});
    case 1: return counts_steps(board, lane, (CountsForm){false, true});
    case 2: return counts_steps(board, lane, (CountsForm){true, false});
    default: return counts_steps(board, lane, (CountsForm){true, true});
    }
}

static const Layout counts_layout = {
    .name = "counts",
    .serves = counts_serves,
    .suits = counts_serves,
    .index_bytes = occurrences_bytes,
    .lane_bytes = counts_lane_bytes,
    .build = counts_build,
    .load = counts_load,
    .walk = counts_walk,
};

#endif
