/* The general layout: any clauses, every rule, one run at a time.
 *
 * Invariant: types[c] is clause_type of c; unsat[0] to unsat[energy - 1] are the clauses of type
 * 0, and positions[c] is where such a clause stands among them. A flip first takes the mended
 * clauses off that list and then appends the broken ones, each in the order of its row. */
#include "flip_rules.h"

typedef struct {
    uint32_t *types, *positions, *unsat;
} GeneralState;

INLINE GeneralState general_state(const Board *board) {
    uint32_t *types = board->state.data, m = board->shape.m;
    return (GeneralState){types, types + m, types + 2 * (size_t)m};
}

static bool general_serves(const Board *board) { return (void)board, true; }
static size_t general_lane_bytes(const Shape *shape) { return 3 * sizeof(uint32_t) * shape->m; }

/* The most clauses that a flip can mend or break, and one for a store that is not counted. */
INLINE size_t general_queue_size(const Problem *problem) {
    return 2 * (size_t)problem->occurrences.widest_row + 1;
}

static bool general_build(Board *board, Problem *problem) {
    problem->occurrences = occurrences_build(problem->formula, problem->index);
    size_t for_rules = board->shape.longest * (sizeof(double) + sizeof(uint32_t));
    return buffer_reserve(&board->scratch,
                          for_rules + 2 * general_queue_size(problem) * sizeof(uint32_t));
}

static void general_load(Board *board, Lane *lane) {
    GeneralState state = general_state(board);
    uint32_t energy = 0;
    for (uint32_t clause = 0; clause < board->shape.m; clause++) {
        state.types[clause] = clause_type(lane->problem->formula, lane->values, clause);
        state.positions[clause] = energy;
        state.unsat[energy] = clause;
        energy += state.types[clause] == 0;
    }
    lane->energy = energy;
}

/* Makes `literal` true and returns the new energy. The rows are scanned without a branch on what
 * they hold: every clause is written to a queue, and only some are counted. */
INLINE uint32_t general_flip(const Choice *choice, GeneralState state, uint32_t energy,
                             Literal literal, uint32_t *mended, uint32_t *broken) {
    const uint32_t *starts = choice->occurrences.starts, *clauses = choice->occurrences.clauses;
    size_t mends = 0, breaks = 0;
    if (choice->has_or) {
        for (uint32_t i = starts[literal], end = starts[literal + 1]; i < end; i++) {
            uint32_t clause = mended[mends] = clauses[i];
            mends += state.types[clause]++ == 0;
        }
        for (uint32_t i = starts[literal ^ 1], end = starts[(literal ^ 1) + 1]; i < end; i++) {
            uint32_t clause = broken[breaks] = clauses[i];
            breaks += --state.types[clause] == 0;
        }
    }
    if (choice->has_xor) {
        uint32_t row = choice->occurrences.first_xor_row + literal / 2;
        for (uint32_t i = starts[row], end = starts[row + 1]; i < end; i++) {
            uint32_t clause = mended[mends] = broken[breaks] = clauses[i];
            uint32_t is_satisfied = state.types[clause] ^= 1;
            mends += is_satisfied;
            breaks += !is_satisfied;
        }
    }
    for (size_t i = 0; i < mends; i++) {
        uint32_t position = state.positions[mended[i]], last = state.unsat[--energy];
        state.unsat[position] = last;
        state.positions[last] = position;
    }
    for (size_t i = 0; i < breaks; i++) {
        state.positions[broken[i]] = energy;
        state.unsat[energy++] = broken[i];
    }
    return energy;
}

INLINE void general_steps(Board *board, Lane *lane, bool has_xor,
                          uint32_t (*pick)(const Choice *)) {
    const Formula formula = *lane->problem->formula;
    GeneralState state = general_state(board);
    Stream stream = lane->stream;
    Choice choice = {
        .rule = &board->rule,
        .stream = &stream,
        .occurrences = lane->problem->occurrences,
        .has_or = !has_xor || board->shape.has_or,
        .has_xor = has_xor,
        .values = lane->values,
        .types = state.types,
        .weights = board->scratch.data,
        .scores = (uint32_t *)((double *)board->scratch.data + board->shape.longest),
    };
    uint32_t *mended = choice.scores + board->shape.longest;
    uint32_t *broken = mended + general_queue_size(lane->problem);
    uint32_t energy = lane->energy, step = 0;
    while (step < lane->budget && energy > lane->floor) {
        /* In the all-clause process, the ranks from `energy` up are the satisfied clauses. */
        uint64_t word = stream_word(&stream);
        uint32_t candidates = board->all_clauses ? formula.shape.m : energy;
        uint32_t rank = stream_scale(&stream, (uint32_t)(word >> 32), candidates);
        if (rank < energy) {
            choice.literals = clause_literals(&formula, state.unsat[rank]);
            choice.length = clause_length(&formula, state.unsat[rank]);
            choice.bits = (uint32_t)word;
            uint32_t position = pick(&choice);
            if (position != NO_FLIP) {
                Literal literal = false_literal(&choice, position);
                lane->values[literal >> 1] = !(literal & 1);
                energy = general_flip(&choice, state, energy, literal, mended, broken);
            }
        } else {
            lane->idle_steps++;
        }
        lane->trace[step++] = energy;
    }
    lane->stream = stream;
    lane->energy = energy;
    lane->steps = step;
}

static void general_walk(Board *board, Lane *const *lanes, uint32_t count) {
    Lane *lane = only_lane(lanes, count);
#define RULE_CASE(rule, name)                                                                      \
    case RULE_##rule:                                                                              \
        return board->shape.has_xor ? general_steps(board, lane, true, pick_##rule)                \
                                    : general_steps(board, lane, false, pick_##rule);
    switch (board->rule.kind) {
        FOR_EACH_RULE(RULE_CASE)
    default: __builtin_unreachable();
    }
#undef RULE_CASE
}

static const Layout general_layout = {
    .name = "general",
    .serves = general_serves,
    .suits = general_serves,
    .index_bytes = occurrences_bytes,
    .lane_bytes = general_lane_bytes,
    .build = general_build,
    .load = general_load,
    .walk = general_walk,
};
