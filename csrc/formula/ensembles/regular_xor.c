/* K-XORSAT around a hidden assignment, with every variable in the same number of clauses. */
#include "formula/ensemble.h"

#define MOST_SHUFFLES 64
#define NEGLIGIBLE 1e-6

static const char *refuse(const Ensemble *ensemble) {
    if (ensemble->shape.size % ensemble->shape.n == 0) return NULL;
    return "regular-xor needs k m / n to be a whole number";
}

static bool holds(const Literal *clause, uint32_t k, Literal literal) {
    bool found = false;
    for (uint32_t i = 0; i < k; i++) found |= clause[i] == literal;
    return found;
}

/* Fisher and Yates's, without the swaps that would put a variable twice in a clause. Each swap
 * undoes itself, so the uniform law over such formulas is the one that shuffles lead to. */
static void shuffle(Stream *stream, Literal *literals, uint32_t size, uint32_t k) {
    for (uint32_t i = size; i-- > 1;) {
        uint32_t j = stream_below(stream, i + 1);
        Literal *ours = literals + i / k * k, *theirs = literals + j / k * k, moved = literals[i];
        if (ours != theirs && (holds(ours, k, literals[j]) || holds(theirs, k, moved))) continue;
        literals[i] = literals[j];
        literals[j] = moved;
    }
}

static bool draw(const Ensemble *ensemble, Stream stream, Literal *literals) {
    Shape shape = ensemble->shape;
    uint64_t hidden = stream_word(&stream);
    for (uint32_t i = 0; i < shape.size; i++) literals[i] = 2 * (i % shape.n);
    /* Only a place at which every shuffle left its swap out still tells of the first order. */
    double fits = 1 - (double)shape.k / shape.n, unshuffled = shape.size;
    for (int i = 0; i < MOST_SHUFFLES && unshuffled > NEGLIGIBLE; i++) {
        shuffle(&stream, literals, shape.size, shape.k);
        unshuffled *= 1 - fits * fits;
    }
    for (uint32_t clause = 0; clause < shape.m; clause++, literals += shape.k) {
        bool is_even = true;
        for (uint32_t i = 0; i < shape.k; i++) is_even ^= keyed_bit(hidden, literals[i] / 2);
        literals[0] |= is_even;
    }
    return true;
}

const Model regular_xor_model = {
    .name = "regular-xor",
    .number = 3,
    .kind = CLAUSE_XOR,
    .is_planted = true,
    .refuse = refuse,
    .draw = draw,
};
