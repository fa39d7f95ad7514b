/* A layout is one way to keep track of the unsatisfied clauses while variables flip.
 *
 * A layout may walk several runs at once, one in each lane, so that the processor has independent
 * work while any one of them waits. Lanes share nothing but read-only formulas: what happens in one
 * never depends on the others, nor on how its steps are divided among calls. */
#ifndef RWSAT_LAYOUT_H
#define RWSAT_LAYOUT_H

#include "occurrences.h"
#include "rule.h"
#include "stream.h"

#define MAX_LANES 16
#define MAX_STEPS 256 /* in one call of `walk` */

/* A formula with the index that a layout made of it. */
typedef struct {
    const Formula *formula;
    void *index;
    Occurrences occurrences; /* within `index`, for the layouts that use them */
} Problem;

typedef struct {
    Stream stream;
    uint32_t energy; /* the number of unsatisfied clauses */
    uint32_t floor;  /* the walk stops at this energy or below */
    uint32_t budget; /* the most steps that the next call may make, from 1 to MAX_STEPS */
    uint32_t steps;  /* those that the last call made */
    uint32_t listed; /* the length of its list of clauses, in the layouts that have one */
    uint32_t slot;   /* which part of the board's state is this lane's */
    const Problem *problem;
    uint8_t *values;           /* 0 or 1 for each variable; kept up only if the board asks */
    uint64_t idle_steps;       /* picks of a satisfied clause, in the all-clause process */
    uint32_t trace[MAX_STEPS]; /* the energy after each of `steps`, if the board tracks it */
} Lane;

/* What the lanes have in common. */
typedef struct {
    Shape shape;
    Rule rule;
    bool all_clauses;
    bool has_one_formula; /* for all its runs, as with a file */
    bool keeps_values;
    bool tracks_energy; /* at every step; without it, floors are 0 */
    uint32_t lanes;
    Buffer state;   /* lane_bytes for each lane */
    Buffer scratch; /* holds nothing between calls */
} Board;

typedef struct {
    const char *name;
    /* Whether it can run this at all, and whether it is then the fastest. */
    bool (*serves)(const Board *board);
    bool (*suits)(const Board *board);
    /* If not set, it has one lane. */
    uint32_t (*best_lanes)(const Board *board);
    size_t (*lane_bytes)(const Shape *shape);
    /* If set, how many of the lane's bytes are in practice never touched, and so take no memory. */
    size_t (*spare_bytes)(const Shape *shape);
    /* If it has an index: the size, and how to fill it. False if memory ran out. */
    size_t (*index_bytes)(const Shape *shape);
    bool (*build)(Board *board, Problem *problem);
    /* Sets a lane's state and energy from its values. */
    void (*load)(Board *board, Lane *lane);
    /* Walks the lanes until one or more are at their floor or out of budget. None is on entry. */
    void (*walk)(Board *board, Lane *const *lanes, uint32_t count);
    /* A layout that has this leaves only an upper bound on the energy in the lane, which comes down
     * to 0 with no further step once the lane is solved. This sets the energy and the values. */
    void (*observe)(Board *board, Lane *lane);
} Layout;

/* One word of the stream settles a step of the plain walk: the clause's rank among `range`
 * candidates, and the position in it. */
typedef struct {
    uint32_t rank, position;
} Pick;

INLINE Pick draw_pick(Stream *stream, uint32_t range, uint32_t k) {
    uint64_t word = stream_word(stream);
    uint32_t rank = stream_scale(stream, (uint32_t)(word >> 32), range);
    return (Pick){rank, stream_scale(stream, (uint32_t)word, k)};
}

INLINE Lane *only_lane(Lane *const *lanes, uint32_t count) {
    assert(count == 1);
    (void)count;
    return lanes[0];
}

INLINE bool is_plain_regular_walk(const Board *board) {
    return shape_is_regular(&board->shape) && board->rule.kind == RULE_walk && !board->all_clauses;
}

#endif
