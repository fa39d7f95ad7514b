#include "formula/occurrences.h"

/* How many literals ahead to fetch, which hides the cache misses of a large formula. */
#define LOOKAHEAD 32

size_t occurrences_bytes(const Shape *shape) {
    return (count_rows(shape) + 1 + shape->size) * sizeof(uint32_t);
}

static uint32_t row_of(const Formula *formula, uint32_t clause, uint32_t position) {
    Literal literal = clause_literals(formula, clause)[position];
    if (clause_kind(formula, clause) == CLAUSE_OR) return literal;
    return count_or_rows(&formula->shape) + literal / 2;
}

static uint32_t indexed_length(const Formula *formula, uint32_t clause) {
    return clause_kind(formula, clause) == CLAUSE_TAUTOLOGY ? 0 : clause_length(formula, clause);
}

/* The first half of a counting sort: sets the end of each row, and returns the greatest length.
 * Filling the rows from their ends, last clause first, then leaves their starts behind. */
static uint32_t find_ends(const Formula *formula, uint32_t *restrict ends) {
    const Shape *shape = &formula->shape;
    memset(ends, 0, (count_rows(shape) + 1) * sizeof *ends);
    if (shape_is_regular(shape)) {
        uint32_t sign_bits = shape->has_xor;
        for (size_t i = 0, size = shape->size; i < size; i++)
            ends[formula->literals[i] >> sign_bits]++;
    } else {
        for (uint32_t clause = 0; clause < shape->m; clause++)
            for (uint32_t i = 0; i < indexed_length(formula, clause); i++)
                ends[row_of(formula, clause, i)]++;
    }
    uint32_t total = 0, widest = 0;
    for (size_t row = 0; row <= count_rows(shape); row++) {
        widest = MAX(widest, ends[row]);
        ends[row] = total += ends[row];
    }
    return widest;
}

INLINE void fill_regular(const Formula *formula, uint32_t k, uint32_t *restrict ends,
                         uint32_t *restrict clauses, bool is_large) {
    const Literal *literals = formula->literals;
    size_t i = formula->shape.size, sign_bits = formula->shape.has_xor;
    for (uint32_t clause = formula->shape.m; clause-- > 0;) {
        for (uint32_t j = 0; j < k; j++) {
            if (is_large && i > 2 * LOOKAHEAD) {
                PREFETCH(ends, literals[i - 2 * LOOKAHEAD] >> sign_bits);
                PREFETCH(clauses, ends[literals[i - LOOKAHEAD] >> sign_bits] - 1);
            }
            clauses[--ends[literals[--i] >> sign_bits]] = clause;
        }
    }
}

static void fill_any(const Formula *formula, uint32_t *ends, uint32_t *clauses) {
    for (uint32_t clause = formula->shape.m; clause-- > 0;)
        for (uint32_t i = 0; i < indexed_length(formula, clause); i++)
            clauses[--ends[row_of(formula, clause, i)]] = clause;
}

Occurrences occurrences_build(const Formula *formula, void *memory) {
    const Shape *shape = &formula->shape;
    uint32_t *starts = memory, *clauses = starts + count_rows(shape) + 1;
    uint32_t widest = find_ends(formula, starts);
    if (!shape_is_regular(shape))
        fill_any(formula, starts, clauses);
    else if (shape->size > 1 << 18)
        fill_regular(formula, shape->k, starts, clauses, true);
    else if (shape->k == 3)
        fill_regular(formula, 3, starts, clauses, false);
    else
        fill_regular(formula, shape->k, starts, clauses, false);
    assert(starts[0] == 0);
    return (Occurrences){starts, clauses, count_or_rows(shape), widest};
}
