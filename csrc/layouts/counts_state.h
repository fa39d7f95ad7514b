/* The counts layout's index and state.
 *
 * Invariant: a clause's byte is 2 (clause_type - 1), plus 1 if it is on the list: negative if and
 * only if it is unsatisfied. The list holds every unsatisfied clause once, and also clauses that
 * were mended since they came on it. */
#ifndef RWSAT_COUNTS_STATE_H
#define RWSAT_COUNTS_STATE_H

#include "layouts/layout.h"
#include "random/pick_queue.h"

extern const Layout VARIANT(counts_layout);

#define LISTED 1
#define ONE_TRUE 2

/* What a pick is expected to lead to: a place among the literals, and that variable's first row. */
typedef struct {
    uint32_t place, row;
} Guess;

/* The items of `clauses` and `literals` are narrow where they fit, for the cache's sake. */
typedef struct {
    PickQueue *queue;
    Guess *guesses; /* one for each pick */
    int8_t *bytes;
    uint32_t *list;
    const uint32_t *starts;
    const void *clauses, *literals;
} Counts;

INLINE bool is_narrow_shape(const Shape *shape) { return MAX(shape->m, 2 * shape->n) <= 1 << 16; }

INLINE uint32_t type_in(int8_t byte) { return (uint32_t)(byte + ONE_TRUE) / ONE_TRUE; }

INLINE size_t item_at(const void *items, size_t i, bool is_narrow) {
    return is_narrow ? ((const Narrow *)items)[i] : ((const Wide *)items)[i];
}

INLINE size_t counts_state_bytes(const Shape *shape) {
    return sizeof(PickQueue) + QUEUE_ROOM * sizeof(Guess) + round_up(shape->m, CACHE_LINE) +
           (shape->m + 1) * sizeof(uint32_t);
}

OPAQUE Counts counts_of(const Setup *setup, const Run *run) {
    const Occurrences *index = &run->indexed->occurrences;
    const void *literals = run->indexed->formula->literals;
    if (is_narrow_shape(&setup->shape))
        literals = (const Narrow *)index->clauses + setup->shape.size;
    PickQueue *queue = run->layout_state;
    Guess *guesses = (Guess *)(queue + 1);
    int8_t *bytes = (int8_t *)(guesses + QUEUE_ROOM);
    uint32_t *list = (uint32_t *)(bytes + round_up(setup->shape.m, CACHE_LINE));
    return (Counts){queue, guesses, bytes, list, index->starts, index->clauses, literals};
}

#ifndef NDEBUG
OPAQUE void counts_check(const Setup *setup, const Run *run) {
    Counts counts = counts_of(setup, run);
    uint64_t energy = 0, listed = 0, digest = 0;
    for (uint32_t clause = 0; clause < setup->shape.m; clause++) {
        int8_t byte = counts.bytes[clause];
        assert(byte >= 0 || byte & LISTED);
        assert(!setup->keeps_values ||
               type_in(byte) == clause_type(run->indexed->formula, run->values, clause));
        energy += byte < 0;
        listed += byte & LISTED;
        digest += byte & LISTED ? key_fold(0, clause) : 0;
    }
    assert(energy == run->energy && listed == run->listed);
    for (uint32_t rank = 0; rank < listed; rank++) digest -= key_fold(0, counts.list[rank]);
    assert(digest == 0);
}
#endif

#endif
