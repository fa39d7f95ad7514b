/* The planes layout's index and state.
 *
 * Invariant: bit c of plane p is bit p of 2^depth - 1 - clause_type(c), so the unsatisfied clauses
 * are the AND of the planes. Bits past m are 0. The index has a mask of clauses for each literal
 * (XOR: each variable). */
#ifndef RWSAT_PLANES_STATE_H
#define RWSAT_PLANES_STATE_H

#include "layouts/layout.h"
#include "simd/vectors.h"

#define MAX_BLOCKS 16
#define MAX_DEPTH 4

/* What the loop is specialised for. A run's state is `depth` planes of `blocks` each. */
typedef struct {
    uint32_t blocks, depth;
    bool is_xor;
} PlanesForm;

static PlanesForm planes_form(const Shape *shape) {
    uint32_t blocks = MAX(1, (shape->m + BLOCK_BITS - 1) / BLOCK_BITS);
    uint32_t depth = shape->has_xor ? 1 : shape->k <= 3 ? 2 : shape->k <= 7 ? 3 : 4;
    return (PlanesForm){blocks, depth, shape->has_xor};
}

INLINE const Block *planes_mask(const void *index, PlanesForm form, size_t literal) {
    return (const Block *)index + (literal >> form.is_xor) * form.blocks;
}

static size_t planes_index_bytes(const Shape *shape) {
    return ((size_t)2 * shape->n >> shape->has_xor) * planes_form(shape).blocks * sizeof(Block);
}

static size_t planes_state_bytes(const Shape *shape) {
    PlanesForm form = planes_form(shape);
    return form.blocks * form.depth * sizeof(Block);
}

static bool planes_build(const Setup *setup, IndexedFormula *indexed) {
    const Shape *shape = &setup->shape;
    PlanesForm form = planes_form(shape);
    const Literal *literal = indexed->formula->literals;
    memset(indexed->index, 0, planes_index_bytes(shape));
    for (uint32_t clause = 0; clause < shape->m; clause++) {
        for (uint32_t i = 0; i < shape->k; i++) {
            uint64_t *mask = (uint64_t *)planes_mask(indexed->index, form, *literal++);
            mask[clause / 64] |= (uint64_t)1 << clause % 64;
        }
    }
    return true;
}

/* A ripple-carry step over the planes of one block, `stride` apart: each number in `changed` goes
 * down by one if it is in `down`, and else up. Gives the unsatisfied clauses. */
INLINE void planes_add(Block *planes, uint32_t stride, uint32_t depth, const Block *changed,
                       const Block *down, Block *unsatisfied) {
    Block carry = *changed, unsat = ~(Block){0};
    for (uint32_t plane = 0; plane < depth; plane++) {
        Block before = planes[plane * stride];
        unsat &= planes[plane * stride] = before ^ carry;
        carry &= before ^ *down;
    }
    *unsatisfied = unsat;
}

/* Makes a literal true (XOR: flips its variable) in one block. Gives its unsatisfied clauses. */
INLINE void planes_flip_block(Block *planes, const Block *masks, PlanesForm form, size_t literal,
                              size_t block, Block *unsat) {
    Block down = planes_mask(masks, form, literal)[block], changed = down;
    if (!form.is_xor) changed |= planes_mask(masks, form, literal ^ 1)[block];
    planes_add(planes + block, form.blocks, form.depth, &changed, &down, unsat);
}

INLINE void planes_unsat_block(const Block *planes, PlanesForm form, size_t block, Block *unsat) {
    *unsat = planes[block];
    for (size_t plane = 1; plane < form.depth; plane++)
        *unsat &= planes[block + plane * form.blocks];
}

/* The planes with no true literal at all, or for XOR with every variable false. */
static void planes_clear(Block *planes, PlanesForm form, const Formula *formula) {
    uint32_t m = formula->shape.m, k = formula->shape.k;
    for (uint32_t word = 0; word < form.blocks * BLOCK_WORDS; word++) {
        uint32_t first = MIN(m, word * 64), count = MIN(64, m - first);
        uint64_t bits = count == 64 ? UINT64_MAX : ((uint64_t)1 << count) - 1;
        for (uint32_t bit = 0; form.is_xor && bit < count; bit++)
            for (uint32_t i = 0; i < k; i++)
                bits ^= (uint64_t)(formula->literals[(first + bit) * k + i] & 1) << bit;
        for (uint32_t plane = 0; plane < form.depth; plane++)
            planes[plane * form.blocks + word / BLOCK_WORDS][word % BLOCK_WORDS] = bits;
    }
}

INLINE void planes_load_form(const Setup *setup, Run *run, PlanesForm form) {
    Block *state = run->layout_state, unsat, counts;
    planes_clear(state, form, run->indexed->formula);
    run->energy = 0;
    for (uint32_t block = 0; block < form.blocks; block++) {
        Block planes[MAX_DEPTH];
        for (uint32_t plane = 0; plane < form.depth; plane++)
            planes[plane] = state[block + plane * form.blocks];
        for (uint32_t variable = 0; variable < setup->shape.n; variable++) {
            uint64_t value = run->values[variable];
            Block down = planes_mask(run->indexed->index, form, 2 * variable + !value)[block];
            if (form.is_xor) down &= -value;
            planes_add(planes, 1, form.depth, &down, &down, &unsat);
        }
        for (uint32_t plane = 0; plane < form.depth; plane++)
            state[block + plane * form.blocks] = planes[plane];
        planes_unsat_block(state, form, block, &unsat);
        count_bits(&unsat, &counts);
        run->energy += (uint32_t)(counts[0] + counts[1] + counts[2] + counts[3]);
    }
}

static void planes_load(const Setup *setup, Run *run) {
    PlanesForm form = planes_form(&setup->shape);
    if (form.depth == 2)
        planes_load_form(setup, run, (PlanesForm){form.blocks, 2, false});
    else
        planes_load_form(setup, run, form);
}

static void planes_transfer(const Setup *setup, Run *run, Archive *archive) {
    transfer_bytes(archive, run->layout_state, planes_state_bytes(&setup->shape));
}

#ifndef NDEBUG
static void planes_check(const Setup *setup, const Run *run) {
    PlanesForm form = planes_form(&setup->shape);
    const uint64_t *bits = run->layout_state;
    uint32_t energy = 0, words = form.blocks * BLOCK_WORDS, highest = (1u << form.depth) - 1;
    for (uint32_t clause = 0; clause < 64 * words; clause++) {
        uint32_t type = highest;
        for (uint32_t plane = 0; plane < form.depth; plane++)
            type -= (uint32_t)(bits[plane * words + clause / 64] >> clause % 64 & 1) << plane;
        if (clause >= setup->shape.m)
            assert(type == highest);
        else if (setup->keeps_values)
            assert(type == clause_type(run->indexed->formula, run->values, clause));
        else
            assert(type <= setup->shape.k);
        energy += type == 0;
    }
    assert(energy == run->energy);
}
#endif

#endif
