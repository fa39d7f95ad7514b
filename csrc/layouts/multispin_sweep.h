/* One sweep of all runs in the layout multispin, and the count of their energies. Numbers are held
 * in planes: a block for each binary digit. */
#ifndef RWSAT_MULTISPIN_SWEEP_H
#define RWSAT_MULTISPIN_SWEEP_H

#include "layouts/multispin_state.h"

#define MOST_SHORT_PLANES 10

/* What a loop is specialised for. */
typedef struct {
    uint32_t k;
    bool is_xor;
    uint32_t planes; /* enough for a usual row */
} ClauseForm;

/* [j][position]: what to add to an entry for the byte offset of the j-th literal after its own. */
typedef size_t Neighbours[MAX_RANDOM_K][MAX_RANDOM_K];

INLINE void find_neighbours(size_t k, Neighbours neighbours) {
    for (size_t j = 0; j < k; j++)
        for (size_t position = 0; position < k; position++)
            neighbours[j][position] = (position + j) % k * sizeof(Block) - position;
}

/* -1, 0 or 1 in each lane. Where it is 0, `is_up` means nothing. */
typedef struct {
    Block is_nonzero, is_up;
} Digit;

INLINE Block *block_at(Block *blocks, size_t entry, uint32_t j, const Neighbours neighbours,
                       ClauseForm form) {
    char *clause = (char *)blocks + entry;
    __asm__("" : "+r"(clause)); /* summed once for all j */
    size_t position = entry & POSITION_BITS;
    return (Block *)(form.is_xor ? clause - position : clause + (ptrdiff_t)neighbours[j][position]);
}

/* The clause's share of -dE. */
INLINE void read_gain(Block *blocks, size_t entry, const Neighbours neighbours, ClauseForm form,
                      Digit *gain) {
    gain->is_up = *block_at(blocks, entry, 0, neighbours, form);
    gain->is_nonzero = (Block){0} + (form.is_xor ? (entry & POSITION_BITS) - 1 : UINT64_MAX);
    for (uint32_t j = 1; !form.is_xor && j < form.k; j++)
        gain->is_nonzero &= *block_at(blocks, entry, j, neighbours, form);
}

/* Adds a digit to a plane, and leaves the carry in its place. */
INLINE void add_digit(Block *plane, Digit *digit) {
    Block before = *plane;
    *plane ^= digit->is_nonzero;
    digit->is_nonzero &= ~(before ^ digit->is_up);
}

/* Likewise for two. If both carry, they do so in opposite directions, so one digit holds the sum.
 */
INLINE void add_digits(Block *plane, Digit *first, Digit *second) {
    add_digit(plane, first);
    Block between = *plane;
    add_digit(plane, second);
    first->is_up = ~between ^ second->is_nonzero;
    first->is_nonzero ^= second->is_nonzero;
}

INLINE void prefetch_clause(const Block *blocks, uint32_t entry, ClauseForm form) {
    size_t bytes = form.is_xor ? sizeof(Block) : form.k * sizeof(Block);
    for (size_t offset = 0; offset < bytes; offset += CACHE_LINE)
        PREFETCH((const char *)blocks, entry + offset);
}

/* Adds -dE to the planes. */
INLINE void add_gains(Block *blocks, const uint32_t *entry, const uint32_t *end,
                      const Neighbours neighbours, ClauseForm form, Block *planes, size_t depth) {
    for (; entry < end; entry += ROW_GROUP) {
        Digit a, b, c;
#pragma GCC unroll 4
        for (size_t i = 0; i < ROW_GROUP; i++)
            prefetch_clause(blocks, entry[ENTRIES_AHEAD + i], form);
        read_gain(blocks, entry[0], neighbours, form, &a);
        read_gain(blocks, entry[1], neighbours, form, &b);
        add_digits(&planes[0], &a, &b);
        read_gain(blocks, entry[2], neighbours, form, &b);
        read_gain(blocks, entry[3], neighbours, form, &c);
        add_digits(&planes[0], &b, &c);
        add_digits(&planes[1], &a, &b);
#pragma GCC unroll 8
        for (size_t plane = 2; plane < depth; plane++) add_digit(&planes[plane], &a);
    }
}

/* Where level - dE is negative, for a long row or a level above 1. `slot` is the variable's place
 * in its stretch. */
OPAQUE void refuse_in_general(Multispin *state, size_t slot, const uint32_t *entry,
                              const uint32_t *end, const Neighbours neighbours, ClauseForm form,
                              Block *is_refused) {
    MultispinHead *head = state->head;
    size_t depth = bits_for((uint32_t)(end - entry)) + 2;
    Block planes[MOST_PLANES];
    planes[0] = head->low_levels[slot];
    for (size_t plane = 1; plane < depth; plane++)
        planes[plane] = head->is_hot[slot] ? head->high_levels[slot][plane] : (Block){0};
    head->is_hot[slot] = false;
    add_gains(state->blocks, entry, end, neighbours, form, planes, depth);
    *is_refused = planes[depth - 1];
}

/* Notes the level of one run's visit. */
INLINE void set_level(Multispin state, uint32_t variable, uint32_t lane, uint32_t level) {
    MultispinHead *head = state.head;
    uint32_t slot = variable % STRETCH;
    if (LIKELY(level == 1)) return set_lane(&head->low_levels[slot], lane);
    uint32_t length = state.starts[variable + 1] - state.starts[variable];
    level = MIN(level, length);
    if (!head->is_hot[slot])
        memset(head->high_levels[slot], 0, (bits_for(length) + 2) * sizeof(Block));
    head->is_hot[slot] = true;
    if (level & 1) set_lane(&head->low_levels[slot], lane);
    for (size_t plane = 1; level >>= 1; plane++)
        if (level & 1) set_lane(&head->high_levels[slot][plane], lane);
}

/* Visits the variables of one stretch, in the lanes that are `active`. */
INLINE void visit_stretch(Multispin state, uint32_t first, uint32_t last, const Block *active,
                          const Neighbours neighbours, ClauseForm form) {
    for (size_t variable = first, slot = 0; variable < last; variable++, slot++) {
        const uint32_t *entry = state.entries + state.starts[variable];
        const uint32_t *end = state.entries + state.starts[variable + 1];
        Block flips;
        if (UNLIKELY(state.head->is_hot[slot] || end - entry >= 1 << (form.planes - 1))) {
            Multispin copy = state;
            Block is_refused;
            refuse_in_general(&copy, slot, entry, end, neighbours, form, &is_refused);
            flips = *active & ~is_refused;
        } else {
            Block planes[MOST_SHORT_PLANES] = {state.head->low_levels[slot]};
            add_gains(state.blocks, entry, end, neighbours, form, planes, form.planes);
            flips = *active & ~planes[form.planes - 1];
        }
        state.head->low_levels[slot] = (Block){0};
        state.values[variable] ^= flips;
        for (; entry < end; entry += ROW_GROUP)
#pragma GCC unroll 4
            for (size_t i = 0; i < ROW_GROUP; i++)
                *block_at(state.blocks, entry[i], 0, neighbours, form) ^= flips;
    }
}

INLINE void read_unsatisfied(const Block *blocks, size_t clause, ClauseForm form, Block *unsat) {
    size_t count = form.is_xor ? 1 : form.k;
    *unsat = blocks[clause * count];
    for (size_t i = 1; i < count; i++) *unsat &= blocks[clause * count + i];
}

/* Adds two bits to a plane, and leaves the carry in the first. */
INLINE void add_bits(Block *plane, Block *first, const Block *second) {
    Block differ = *first ^ *second;
    *first = (*first & *second) | (differ & *plane);
    *plane ^= differ;
}

INLINE void carry_up(Block *plane, const Block *end, Block *carry) {
    for (; plane < end; plane++) {
        Block before = *plane;
        *plane ^= *carry;
        *carry &= before;
    }
}

/* Leaves each run's energy in its word of the square. */
INLINE void count_energies(const Block *blocks, size_t m, Block *square, ClauseForm form) {
    const Block *top = square + bits_for((uint32_t)m);
    Block low[4] = {{0}}, carries[4], bit;
    size_t clause = 0;
    memset(square, 0, 64 * sizeof *square);
    /* Sixteen clauses make one carry, as in a binary tree. */
    for (; clause + 16 <= m; clause += 16) {
#pragma GCC unroll 16
        for (size_t i = 0; i < 16; i++) {
            size_t plane = 0;
            read_unsatisfied(blocks, clause + i, form, &bit);
            for (; plane < (size_t)__builtin_ctzll(~i); plane++)
                add_bits(&low[plane], &bit, &carries[plane]);
            if (plane < 4) carries[plane] = bit;
        }
        carry_up(square + 4, top, &bit);
    }
    for (size_t plane = 0; plane < 4; plane++) square[plane] = low[plane];
    for (; clause < m; clause++) {
        read_unsatisfied(blocks, clause, form, &bit);
        carry_up(square, top, &bit);
    }
    transpose(square);
}

#endif
