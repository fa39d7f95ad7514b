/* Saving the watches layout. The order within each row decides the run, and nothing tells an
 * entry's clause, so the entries themselves are saved, in as few bits as their literals need. */
#ifndef RWSAT_WATCHES_TRANSFER_H
#define RWSAT_WATCHES_TRANSFER_H

#include "layouts/watches_state.h"

#define MAX_ENTRY_K 8
#define NO_LITERAL UINT32_MAX

/* An entry in a row holds the literal `watched`, of which the position is enough. */
INLINE void transfer_entry(Archive *archive, uint64_t *entry, Literal watched, uint32_t width,
                           EntryForm form) {
    Literal literals[MAX_ENTRY_K];
    uint32_t skipped = form.k;
    if (watched != NO_LITERAL) {
        skipped = archive->is_restoring ? 0 : entry_position(entry, watched, form);
        skipped = transfer_bits(archive, skipped, bits_for(form.k - 1));
        literals[skipped] = watched;
    }
    for (uint32_t i = 0; i < form.k - (watched != NO_LITERAL); i++) {
        uint32_t position = i + (i >= skipped);
        Literal literal = archive->is_restoring ? 0 : (Literal)entry_literal(entry, position, form);
        literals[position] = transfer_bits(archive, literal, width);
    }
    if (archive->is_restoring) entry_pack(entry, literals, form);
}

static void watches_transfer(const Setup *setup, Run *run, Archive *archive) {
    EntryForm form = entry_form(&setup->shape);
    Watches watches = watches_of(setup, run, form);
    size_t words = entry_words(form);
    uint32_t width = bits_for(2 * setup->shape.n - 1);
    assert(form.k <= MAX_ENTRY_K);
    queue_transfer(watches.queue, archive);
    TRANSFER(archive, run->listed);
    for (size_t rank = 0; rank < run->listed; rank++)
        transfer_entry(archive, watches.list + rank * words, NO_LITERAL, width, form);
    for (uint32_t variable = 0; variable < setup->shape.n; variable++) {
        Literal literal =
            2 * variable + transfer_bits(archive, true_literal(watches, variable) & 1, 1);
        uint32_t length = transfer_bits(archive, watches.tallies[literal] - 1u,
                                        bits_for((uint32_t)watches.capacity));
        watches.tallies[literal] = (uint8_t)(length + 1);
        watches.tallies[literal ^ 1] = 0;
        uint64_t *row = row_of(watches, literal, form);
        for (size_t i = 0; i < length; i++)
            transfer_entry(archive, row + i * words, literal, width, form);
    }
    transfer_last_bits(archive);
}

#endif
