/* Counts with a lazy list, for the plain walk when the energy is wanted after every flip, and on
 * formulas that suit neither watches nor probes.
 *
 * A mended clause stays on the list until it is drawn, which spares a table of positions. Rows are
 * scanned with no branch on what they hold. */
#ifndef RWSAT_LAYOUT_COUNTS_H
#define RWSAT_LAYOUT_COUNTS_H

#include "counts_state.h"

/* An index of more literals than these is out of the first-level cache, and far out of the second.
 */
#define NEAR_LITERALS (1 << 14)
#define FAR_LITERALS (1 << 19)
#define LEAD 3 /* cards between a fetch and the read that it is for */

/* What the loop is specialised for. */
typedef struct {
    bool is_xor, is_narrow;
} CountsForm;

static bool counts_serves(const Board *board) {
    return is_plain_regular_walk(board) && board->shape.k <= UINT8_MAX / ONE_TRUE;
}

/* Where among the literals a card points, as far as the present list tells. */
INLINE size_t guess_place(Counts counts, const Card *card, size_t listed, size_t k) {
    return counts.list[MIN(card->slot, listed - 1)] * k + card->position;
}

/* The start of the rows of the variable in that place. Those of x and -x lie side by side. */
INLINE const uint32_t *start_of_rows(Counts counts, size_t place, CountsForm form) {
    return counts.starts + (item_at(counts.literals, place, form.is_narrow) >> 1 << !form.is_xor);
}

/* Fetches what a new hand will read from main memory, one link of the chain at a time. */
INLINE void counts_look_far(Counts counts, size_t listed, size_t k, CountsForm form) {
    const Card *cards = counts.deck->cards;
    size_t places[FULL_HAND], count = (size_t)(counts.deck->end - cards);
    for (size_t i = 0; i < count; i++) PREFETCH(counts.list + cards[i].slot);
    for (size_t i = 0; i < count; i++) {
        places[i] = guess_place(counts, cards + i, listed, k);
        PREFETCH(item_address(counts.literals, places[i], form.is_narrow));
        PREFETCH(counts.bytes + counts.list[MIN(cards[i].slot, listed - 1)]);
    }
    for (size_t i = 0; i < count; i++) PREFETCH(start_of_rows(counts, places[i], form));
    for (size_t i = 0; i < count; i++) {
        size_t start = *start_of_rows(counts, places[i], form);
        PREFETCH(item_address(counts.clauses, start, form.is_narrow));
        PREFETCH(
            item_address(counts.clauses, start + CACHE_LINE / sizeof(Wide) - 1, form.is_narrow));
    }
}

/* Fetches for the next few cards. */
INLINE void counts_look_near(Counts counts, const Card *card, size_t listed, size_t k,
                             CountsForm form) {
    size_t far = guess_place(counts, card + 2 * LEAD, listed, k);
    PREFETCH(item_address(counts.literals, far, form.is_narrow));
    const uint32_t *start =
        start_of_rows(counts, guess_place(counts, card + LEAD, listed, k), form);
    PREFETCH(item_address(counts.clauses, *start, form.is_narrow));
}

/* Makes a literal true, or for XOR flips its variable, and returns the new energy. */
INLINE size_t counts_flip(Counts counts, size_t literal, size_t *listed, size_t energy,
                          CountsForm form) {
    const uint32_t *start = counts.starts + literal;
    if (!form.is_xor) {
        for (size_t i = start[0], end = start[1]; i < end; i++) {
            size_t clause = item_at(counts.clauses, i, form.is_narrow),
                   before = counts.bytes[clause];
            counts.bytes[clause] = (uint8_t)(before + ONE_TRUE);
            energy -= before < ONE_TRUE;
        }
    }
    start = counts.starts + (form.is_xor ? literal >> 1 : literal ^ 1);
    for (size_t i = start[0], end = start[1]; i < end; i++) {
        size_t clause = item_at(counts.clauses, i, form.is_narrow), before = counts.bytes[clause];
        size_t after = form.is_xor ? before ^ ONE_TRUE : before - ONE_TRUE, is_new = after == 0;
        counts.bytes[clause] = (uint8_t)(after + is_new * LISTED);
        counts.list[*listed] = (uint32_t)clause;
        *listed += is_new;
        energy += form.is_xor ? 1 - (after & ONE_TRUE) : after < ONE_TRUE;
    }
    return energy;
}

INLINE void counts_steps(Board *board, Lane *lane, CountsForm form) {
    size_t k = board->shape.k;
    Counts counts = counts_of(board, lane);
    Deck *deck = counts.deck;
    size_t listed = lane->listed, energy = lane->energy, steps = 0, size = board->shape.size;
    while (steps < lane->budget && energy > lane->floor) {
        if (deck_is_spent(deck, listed)) {
            deck_deal_for_list(deck, (uint32_t)listed, (uint32_t)k, 1);
            if (size > FAR_LITERALS) counts_look_far(counts, listed, k, form);
        }
        const Card *card = deck->next,
                   *looks_until = size > NEAR_LITERALS ? deck->end - 2 * LEAD : card;
        for (;; card++) {
            if (card < looks_until) counts_look_near(counts, card, listed, k, form);
            if (UNLIKELY(card->slot >= listed)) {
                if (card == deck->end) break;
                continue;
            }
            size_t clause = counts.list[card->slot];
            counts.list[card->slot] = counts.list[--listed];
            if ((counts.bytes[clause] -= LISTED) != 0) continue;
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
