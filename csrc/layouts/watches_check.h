/* The checked build's recount of the watches layout. */
#ifndef RWSAT_WATCHES_CHECK_H
#define RWSAT_WATCHES_CHECK_H

#include "layouts/watches_state.h"

#ifndef NDEBUG
/* Sums of these tell whether two sets of entries are the same. */
static uint64_t entry_digest(const uint64_t *entry, EntryForm form) {
    return key_fold_bytes(0, entry, entry_words(form) * sizeof *entry);
}

static uint64_t check_row(Watches watches, size_t variable, EntryForm form) {
    assert(!watches.tallies[2 * variable] != !watches.tallies[2 * variable + 1]);
    size_t literal = true_literal(watches, variable), length = watches.tallies[literal] - 1u;
    assert(length <= watches.capacity);
    uint64_t digest = 0;
    for (size_t i = 0; i < length; i++) {
        const uint64_t *entry = row_of(watches, literal, form) + i * entry_words(form);
        assert(entry_literal(entry, entry_position(entry, literal, form), form) == literal);
        digest += entry_digest(entry, form);
    }
    return digest;
}

static void watches_check(const Setup *setup, const Run *run) {
    EntryForm form = entry_form(&setup->shape);
    Watches watches = watches_of(setup, run, form);
    uint64_t digest = 0, energy = 0, entry[MAX_ENTRY_WORDS];
    for (size_t variable = 0; variable < setup->shape.n; variable++)
        digest += check_row(watches, variable, form);
    for (size_t rank = 0; rank < run->listed; rank++) {
        digest += entry_digest(watches.list + rank * entry_words(form), form);
        energy += is_unsatisfied(watches, rank, form);
    }
    assert(run->energy == energy || run->energy == run->listed);
    for (uint32_t clause = 0; clause < setup->shape.m; clause++) {
        const Literal *literals = clause_literals(run->indexed->formula, clause);
        entry_pack(entry, literals, form);
        digest -= entry_digest(entry, form);
        energy -= !watches.tallies[choose_watch(watches, entry, 0, form)];
    }
    /* A solved run drops the clauses that found no room in a row. */
    assert(energy == 0 && (digest == 0 || run->listed == 0));
}
#endif

#endif
