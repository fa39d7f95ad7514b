/* The state of the layout multispin. Bit `lane` of every block belongs to the run in that lane.
 *
 * On SAT, a block for each literal of each clause says where that literal is false. On XOR, one for
 * each clause says where it is unsatisfied. All of this lies in the formula's index. A run's own
 * state is only its assignment, packed, by way of which it enters and leaves the blocks. */
#ifndef RWSAT_MULTISPIN_STATE_H
#define RWSAT_MULTISPIN_STATE_H

#include "base/packing.h"
#include "layouts/fields_state.h"
#include "simd/vectors.h"

#define ROW_GROUP 4      /* a row is filled up to a multiple of this, with clause m */
#define ENTRIES_AHEAD 32 /* are fetched */
#define STRETCH 512      /* variables whose thermal events are drawn together */
#define MOST_PLANES 32   /* of a counter */

/* An entry of a row is the byte offset of a clause, plus the literal's position in it; on
 * XOR, plus 1 if it is padding. */
#define POSITION_BITS ((uint32_t)sizeof(Block) - 1)

typedef uint64_t Word __attribute__((may_alias)); /* of a block */

_Static_assert(BLOCK_BITS == MAX_RUNS, "a run is a bit of a block");

typedef enum { IN_NO_USE, WITH_BLOCKS, WITH_FIELDS } MultispinMode;

typedef struct {
    MultispinMode mode;
    bool is_packed;         /* the members' packed assignments are up to date */
    bool is_indexed;        /* the rows, which share their memory with the fields */
    Run *members[MAX_RUNS]; /* by lane, with blocks; or the one run that has the fields */
    /* Each visit's level in binary: the lowest plane, and where `is_hot` the others. */
    Block low_levels[STRETCH], high_levels[STRETCH][MOST_PLANES];
    bool is_hot[STRETCH];
} MultispinHead;

typedef struct {
    MultispinHead *head;
    void *fields; /* in place of all that follows */
    uint32_t *starts, *entries;
    Block *values, *blocks;
    size_t bytes;
} Multispin;

INLINE size_t blocks_in_clause(const Shape *shape) { return shape->has_xor ? 1 : shape->k; }

INLINE size_t blocks_bytes(const Shape *shape) {
    return ((size_t)shape->m + 1) * blocks_in_clause(shape) * sizeof(Block);
}

INLINE Multispin multispin_in(void *memory, const Shape *shape) {
    size_t n = shape->n, used = 0, entries = shape->size + n * (ROW_GROUP - 1) + ENTRIES_AHEAD;
    Multispin state = {.head = next_part(memory, &used, sizeof(MultispinHead))};
    size_t with_fields = used + fields_in(NULL, shape).bytes;
    state.fields = state.starts = next_part(memory, &used, (n + 1) * sizeof(uint32_t));
    state.entries = next_part(memory, &used, entries * sizeof(uint32_t));
    state.values = next_part(memory, &used, values_bytes(shape) * sizeof(Block));
    state.blocks = next_part(memory, &used, blocks_bytes(shape));
    state.bytes = MAX(used, with_fields);
    return state;
}

INLINE void set_lane(Block *block, uint32_t lane) {
    ((Word *)block)[lane / 64] |= (uint64_t)1 << lane % 64;
}

/* In 64 blocks that hold a word for each lane. */
INLINE Word *word_of_lane(Block *square, uint32_t lane) {
    return (Word *)&square[lane % 64] + lane / 64;
}

/* Turns a word for each lane into a block for each of its bits, and back. */
OPAQUE void transpose(Block *square) {
    uint64_t low = UINT32_MAX;
    for (size_t width = 32; width > 0; width /= 2, low ^= low << width) {
        for (size_t first = 0; first < 64; first += 2 * width) {
            for (Block *row = square + first; row < square + first + width; row++) {
                Block swapped = (row[0] >> width ^ row[width]) & low;
                row[0] ^= swapped << width;
                row[width] ^= swapped;
            }
        }
    }
}

/* Brings the members' packed assignments up to date. */
OPAQUE void pack_members(const Shape *shape, Multispin state) {
    MultispinHead *head = state.head;
    if (head->is_packed) return;
    head->is_packed = true;
    for (size_t word = 0; word < values_bytes(shape) / 64; word++) {
        if (head->mode == WITH_FIELDS) {
            const uint8_t *values = fields_in(state.fields, shape).values;
            ((uint64_t *)head->members[0]->layout_state)[word] = pack_values(values + 64 * word);
            continue;
        }
        Block square[64];
        for (size_t i = 0; i < 64; i++) square[packed_bit(i)] = state.values[64 * word + i];
        transpose(square);
        for (uint32_t lane = 0; lane < MAX_RUNS; lane++)
            if (head->members[lane])
                ((uint64_t *)head->members[lane]->layout_state)[word] = *word_of_lane(square, lane);
    }
}

/* A counting sort. Rows are filled from their ends, which leaves their starts behind. */
OPAQUE void index_blocks(const Formula *formula, Multispin state) {
    Shape shape = formula->shape;
    uint32_t total = 0, clause_bytes = (uint32_t)(blocks_in_clause(&shape) * sizeof(Block));
    memset(state.starts, 0, ((size_t)shape.n + 1) * sizeof(uint32_t));
    for (size_t i = 0; i < shape.size; i++) state.starts[formula->literals[i] / 2]++;
    for (uint32_t variable = 0; variable <= shape.n; variable++) {
        state.starts[variable] = total += state.starts[variable];
        while (total % ROW_GROUP) state.entries[total++] = shape.m * clause_bytes + shape.has_xor;
    }
    memset(state.entries + total, 0, ENTRIES_AHEAD * sizeof(uint32_t));
    for (uint32_t clause = shape.m; clause-- > 0;) {
        for (uint32_t i = 0; i < shape.k; i++) {
            uint32_t within = shape.has_xor ? 0 : i;
            uint32_t variable = formula->literals[clause * shape.k + i] / 2;
            state.entries[--state.starts[variable]] = clause * clause_bytes + within;
        }
    }
    memset(state.head->low_levels, 0, sizeof state.head->low_levels);
    memset(state.head->is_hot, 0, sizeof state.head->is_hot);
    state.head->is_indexed = true;
}

/* Makes the runs the members, and sets the blocks from their packed assignments and their signs. */
OPAQUE void fill_blocks(const Setup *setup, Run *const *runs, uint32_t count, Multispin state) {
    const Shape shape = setup->shape;
    const Literal *literals = runs[0]->indexed->formula->literals;
    Block square[64], has_own_signs = {0};
    Signs signs[MAX_RUNS];
    memset(state.head->members, 0, sizeof state.head->members);
    for (uint32_t i = 0; i < count; i++) {
        state.head->members[runs[i]->lane] = runs[i];
        if ((signs[i] = run_signs(setup, runs[i])).run) set_lane(&has_own_signs, runs[i]->lane);
    }
    for (size_t word = 0; word < values_bytes(&shape) / 64; word++) {
        memset(square, 0, sizeof square);
        for (uint32_t i = 0; i < count; i++)
            *word_of_lane(square, runs[i]->lane) = ((uint64_t *)runs[i]->layout_state)[word];
        transpose(square);
        for (size_t i = 0; i < 64; i++) state.values[64 * word + i] = square[packed_bit(i)];
    }
    Block *block = state.blocks, is_even = ~(Block){0};
    for (uint32_t place = 0, position = 0; place < shape.size; place++) {
        if (setup->fresh_signs && place % 64 == 0) {
            for (uint32_t i = 0; i < count; i++)
                *word_of_lane(square, runs[i]->lane) = keyed_word(signs[i].key, place / 64);
            transpose(square);
        }
        PREFETCH(state.values, literals[MIN(place + ENTRIES_AHEAD, shape.size - 1)] / 2);
        Block is_negated = (square[place % 64] & has_own_signs) |
                           (-(uint64_t)(literals[place] % 2) & ~has_own_signs);
        Block is_true = state.values[literals[place] / 2] ^ is_negated;
        if (shape.has_or) {
            *block++ = ~is_true;
            continue;
        }
        is_even ^= is_true;
        if (++position < shape.k) continue;
        *block++ = is_even;
        is_even = ~(Block){0};
        position = 0;
    }
    memset(block, 0, blocks_in_clause(&shape) * sizeof *block);
}

#endif
