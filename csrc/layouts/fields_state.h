/* The state of the layout fields. It has one lane, so all of it lies in the formula's index.
 *
 * A variable's field is dE - 1 for its flip: negative if it flips without a thermal event. The cell
 * of an OR clause is the sum of `unit` + variable over its true literals, so 0 means unsatisfied,
 * and a cell below 2 `unit` names the only true one. That of an XOR clause is its parity. */
#ifndef RWSAT_FIELDS_STATE_H
#define RWSAT_FIELDS_STATE_H

#include "layouts/layout.h"

#define OR_GROUP 4 /* a row of OR clauses is filled up to a multiple of this, with clause m */
#define FIELDS_SCANNED 32 /* at once */

extern const Layout VARIANT(fields_layout);

typedef struct {
    bool is_indexed;
    bool is_wide;  /* with cells of 64 bits and fields of 32, in place of 32 and 8 */
    int64_t signs; /* the run whose signs the rows have */
} FieldsHead;

typedef struct {
    FieldsHead *head;
    uint8_t *values;
    uint32_t *or_starts, *xor_starts;
    uint32_t *entries; /* twice the clause, plus 1 if the variable is negated there */
    void *cells, *fields;
    size_t unit; /* a power of 2, at least n */
    size_t bytes;
} Fields;

/* The next part of a piece of memory that is being divided up. */
INLINE void *next_part(void *memory, size_t *used, size_t bytes) {
    uintptr_t part = (uintptr_t)memory + *used;
    *used += round_up(bytes, CACHE_LINE);
    return (void *)part;
}

INLINE Fields fields_in(void *memory, const Shape *shape) {
    size_t n = shape->n, used = 0, unit = (size_t)1 << bits_for(MAX(shape->n, 1) - 1);
    size_t padding = shape->has_or ? MIN(n, shape->size) * (OR_GROUP - 1) : 0;
    Fields state = {.unit = unit};
    state.head = next_part(memory, &used, sizeof(FieldsHead));
    state.values = next_part(memory, &used, values_bytes(shape));
    state.or_starts = next_part(memory, &used, (n + 1) * sizeof(uint32_t));
    state.xor_starts = next_part(memory, &used, (n + 1) * sizeof(uint32_t));
    state.entries = next_part(memory, &used, (shape->size + padding) * sizeof(uint32_t));
    state.cells = next_part(memory, &used, ((size_t)shape->m + 1) * sizeof(uint64_t));
    state.fields = next_part(memory, &used, (unit + FIELDS_SCANNED) * sizeof(int32_t));
    state.bytes = used;
    return state;
}

INLINE uint64_t cell_at(Fields state, size_t clause, bool is_wide) {
    return is_wide ? ((uint64_t *)state.cells)[clause] : ((Wide *)state.cells)[clause];
}

INLINE void set_cell(Fields state, size_t clause, uint64_t cell, bool is_wide) {
    if (is_wide)
        ((uint64_t *)state.cells)[clause] = cell;
    else
        ((Wide *)state.cells)[clause] = (uint32_t)cell;
}

INLINE int32_t field_at(Fields state, size_t variable, bool is_wide) {
    return is_wide ? ((int32_t *)state.fields)[variable] : ((int8_t *)state.fields)[variable];
}

/* It may wrap around on the way to its final value. */
INLINE void add_to_field(Fields state, size_t variable, uint32_t change, bool is_wide) {
    if (is_wide)
        ((Wide *)state.fields)[variable] += change;
    else
        ((uint8_t *)state.fields)[variable] += (uint8_t)change;
}

INLINE void add_to_clause(Fields state, const Formula *formula, uint32_t clause, uint32_t change,
                          bool is_wide) {
    const Literal *literals = clause_literals(formula, clause);
    for (uint32_t i = 0, length = clause_length(formula, clause); i < length; i++)
        add_to_field(state, literals[i] / 2, change, is_wide);
}

#endif
