/* The watches layout's state. There is no index: a clause is carried about whole, as an entry.
 *
 * Invariant: each clause is in exactly one place. Either it is on the list, or it watches one of
 * its true literals and lies in the row of that variable. So the list holds every unsatisfied
 * clause once. tallies[literal] is 0 if the literal is false, else 1 + the length of its row. */
#ifndef RWSAT_WATCHES_STATE_H
#define RWSAT_WATCHES_STATE_H

#include "layouts/entries.h"
#include "layouts/layout.h"
#include "random/pick_queue.h"

#define ROW_UNIT 8     /* entries that are moved at a time */
#define LOAD_BATCH 128 /* clauses whose rows are fetched together */

typedef struct {
    PickQueue *queue;
    uint8_t *tallies;
    uint64_t *rows, *list;
    size_t capacity; /* of a row, in entries */
} Watches;

/* A variable has alpha watchers on average. About one in a hundred then finds its row full. */
static size_t row_capacity(const Shape *shape) {
    return round_up(1 + 9 * (size_t)shape->m / (5 * (size_t)shape->n), ROW_UNIT);
}

static size_t entries_bytes(const Shape *shape, size_t entries) {
    return entries * entry_words(entry_form(shape)) * sizeof(uint64_t);
}

static size_t tallies_bytes(const Shape *shape) {
    return round_up(2 * (size_t)shape->n, CACHE_LINE);
}

static size_t watches_state_bytes(const Shape *shape) {
    size_t entries = shape->n * row_capacity(shape) + shape->m + ROW_UNIT;
    return sizeof(PickQueue) + tallies_bytes(shape) + entries_bytes(shape, entries);
}

/* The list has room for every clause, but up to alpha = 2^k it holds under half of them. */
static size_t watches_spare_bytes(const Shape *shape) {
    return shape->k > 2 && shape->m >> shape->k <= shape->n ? entries_bytes(shape, shape->m / 2)
                                                            : 0;
}

OPAQUE Watches watches_of(const Setup *setup, const Run *run, EntryForm form) {
    PickQueue *queue = run->layout_state;
    uint8_t *tallies = (uint8_t *)(queue + 1);
    uint64_t *rows = (uint64_t *)(tallies + tallies_bytes(&setup->shape));
    size_t capacity = row_capacity(&setup->shape);
    return (Watches){queue, tallies, rows, rows + setup->shape.n * capacity * entry_words(form),
                     capacity};
}

INLINE uint64_t *row_of(Watches watches, size_t literal, EntryForm form) {
    return watches.rows + (literal & ~(size_t)1) * (watches.capacity / 2 * entry_words(form));
}

INLINE size_t true_literal(Watches watches, size_t variable) {
    return 2 * variable + (watches.tallies[2 * variable] == 0);
}

/* The entry's last true literal, or if it has none the one at `position`. */
INLINE size_t choose_watch(Watches watches, const uint64_t *entry, size_t position,
                           EntryForm form) {
    size_t chosen = entry_literal(entry, position, form);
    for (size_t i = 0; i < form.k; i++) {
        size_t literal = entry_literal(entry, i, form);
        chosen = select_if(&watches.tallies[literal], literal, chosen);
    }
    return chosen;
}

/* For a true literal with that tally, whose row has room. */
INLINE void watch(Watches watches, size_t literal, size_t tally, const uint64_t *entry,
                  EntryForm form) {
    assert(1 <= tally && tally <= watches.capacity);
    entry_copy(row_of(watches, literal, form) + (tally - 1) * entry_words(form), entry, form);
    watches.tallies[literal] = (uint8_t)(tally + 1);
}

/* For a clause whose first choice of row is full. False if those of all its true literals are. */
INLINE bool watch_elsewhere(Watches watches, const uint64_t *entry, EntryForm form) {
    /* Or the compiler would hoard the caller's values in registers for this rare case. */
    __asm__("" : "+r"(entry));
    for (size_t i = 0; i < form.k; i++) {
        size_t literal = entry_literal(entry, i, form), tally = watches.tallies[literal];
        if (tally == 0 || tally > watches.capacity) continue;
        watch(watches, literal, tally, entry, form);
        return true;
    }
    return false;
}

INLINE bool is_unsatisfied(Watches watches, size_t rank, EntryForm form) {
    const uint64_t *entry = watches.list + rank * entry_words(form);
    uint32_t tallies = 0;
    for (size_t i = 0; i < form.k; i++) tallies |= watches.tallies[entry_literal(entry, i, form)];
    return tallies == 0;
}

INLINE bool is_solved(Watches watches, size_t listed, EntryForm form) {
    for (size_t rank = 0; rank < listed; rank++)
        if (is_unsatisfied(watches, rank, form)) return false;
    return true;
}

INLINE void watches_load_form(const Setup *setup, Run *run, EntryForm form) {
    Watches watches = watches_of(setup, run, form);
    const uint8_t *values = run->values;
    const Literal *literals = run->indexed->formula->literals;
    size_t n = setup->shape.n, m = setup->shape.m, words = entry_words(form), listed = 0, stuck = 0;
    for (size_t variable = 0; variable < n; variable++) {
        watches.tallies[2 * variable] = values[variable];
        watches.tallies[2 * variable + 1] = !values[variable];
    }
    for (size_t clause = 0; clause < m;) {
        uint64_t satisfied[LOAD_BATCH * MAX_ENTRY_WORDS];
        size_t chosen[LOAD_BATCH], count = 0;
        /* Each clause is written to the list and to the batch, and counted in one of them. */
        for (size_t end = MIN(clause + LOAD_BATCH, m); clause < end; clause++, literals += form.k) {
            size_t literal = literals[0];
            for (size_t i = 1; i < form.k; i++)
                literal = select_if(&watches.tallies[literals[i]], literals[i], literal);
            size_t is_unsat = watches.tallies[literal] == 0;
            uint64_t entry[MAX_ENTRY_WORDS];
            entry_pack(entry, literals, form);
            entry_copy(watches.list + listed * words, entry, form);
            entry_copy(satisfied + count * words, entry, form);
            PREFETCH(row_of(watches, chosen[count] = literal, form), 0);
            listed += is_unsat;
            count += !is_unsat;
        }
        for (size_t i = 0; i < count; i++) {
            const uint64_t *entry = satisfied + i * words;
            size_t tally = watches.tallies[chosen[i]];
            if (LIKELY(tally <= watches.capacity)) {
                watch(watches, chosen[i], tally, entry, form);
            } else if (!watch_elsewhere(watches, entry, form)) {
                entry_copy(watches.list + listed++ * words, entry, form);
                stuck++;
            }
        }
    }
    run->listed = (uint32_t)listed;
    run->energy = (uint32_t)(listed - stuck);
    queue_open(watches.queue, &run->stream);
}

#endif
