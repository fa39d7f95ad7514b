/* The counts layout's index and state.
 *
 * Invariant: a clause's byte is 2 (clause_type - 1), plus 1 if it is on the list: negative if and
 * only if it is unsatisfied. The list holds every unsatisfied clause once, and also clauses that
 * were mended since they came on it. */
#ifndef RWSAT_COUNTS_STATE_H
#define RWSAT_COUNTS_STATE_H

#include "deck.h"

#define LISTED 1
#define ONE_TRUE 2

/* What a card is expected to lead to: a place among the literals, and that variable's first row. */
typedef struct {
    uint32_t place, row;
} Guess;

/* The items of `clauses` and `literals` are narrow where they fit, for the cache's sake. */
typedef struct {
    Deck *deck;
    Guess *guesses; /* one for each card */
    int8_t *bytes;
    uint32_t *list;
    const uint32_t *starts;
    const void *clauses, *literals;
} Counts;

static bool is_narrow_shape(const Shape *shape) { return MAX(shape->m, 2 * shape->n) <= 1 << 16; }

INLINE const void *item_address(const void *items, size_t i, bool is_narrow) {
    return (const char *)items + i * (is_narrow ? sizeof(Narrow) : sizeof(Wide));
}

INLINE size_t item_at(const void *items, size_t i, bool is_narrow) {
    return is_narrow ? ((const Narrow *)items)[i] : ((const Wide *)items)[i];
}

/* A narrow index has the rows in the first half of their room, and the literals in the second. */
static bool counts_build(Board *board, Problem *problem) {
    problem->occurrences = occurrences_build(problem->formula, problem->index);
    if (!is_narrow_shape(&board->shape)) return true;
    const uint32_t *clauses = problem->occurrences.clauses;
    const Literal *literals = problem->formula->literals;
    size_t size = board->shape.size;
    Narrow *narrow = (Narrow *)clauses;
    for (size_t i = 0; i < size; i++) narrow[i] = (uint16_t)clauses[i];
    for (size_t i = 0; i < size; i++) narrow[size + i] = (uint16_t)literals[i];
    return true;
}

static size_t counts_lane_bytes(const Shape *shape) {
    return sizeof(Deck) + DECK_CARDS * sizeof(Guess) + round_up(shape->m, CACHE_LINE) +
           (shape->m + 1) * sizeof(uint32_t);
}

OPAQUE Counts counts_of(const Board *board, const Lane *lane) {
    const Occurrences *index = &lane->problem->occurrences;
    const void *literals = lane->problem->formula->literals;
    if (is_narrow_shape(&board->shape))
        literals = (const Narrow *)index->clauses + board->shape.size;
    Deck *deck = board->state.data;
    Guess *guesses = (Guess *)(deck + 1);
    int8_t *bytes = (int8_t *)(guesses + DECK_CARDS);
    uint32_t *list = (uint32_t *)(bytes + round_up(board->shape.m, CACHE_LINE));
    return (Counts){deck, guesses, bytes, list, index->starts, index->clauses, literals};
}

INLINE void counts_load_clauses(Board *board, Lane *lane, uint32_t k) {
    Counts counts = counts_of(board, lane);
    const Literal *literals = lane->problem->formula->literals;
    const uint8_t *values = lane->values;
    uint32_t type_bits = board->shape.has_xor ? 1 : UINT8_MAX, m = board->shape.m, listed = 0;
    for (uint32_t clause = 0; clause < m; clause++, literals += k) {
        uint32_t type = count_true(values, literals, k) & type_bits;
        counts.bytes[clause] = (int8_t)((type - 1) * ONE_TRUE + (type == 0));
        counts.list[listed] = clause;
        listed += type == 0;
    }
    lane->energy = lane->listed = listed;
    memset(counts.guesses, 0, DECK_CARDS * sizeof(Guess));
    deck_open(counts.deck, &lane->stream);
}

static void counts_load(Board *board, Lane *lane) {
    if (board->shape.k == 3)
        counts_load_clauses(board, lane, 3);
    else
        counts_load_clauses(board, lane, board->shape.k);
}

#endif
