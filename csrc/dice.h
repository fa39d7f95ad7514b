/* The streams of all lanes side by side, so that one vector makes the draws of four. Each lane
 * draws just what draw_pick would. */
#ifndef RWSAT_DICE_H
#define RWSAT_DICE_H

#include "layout.h"
#include "vectors.h"

#define MAX_QUADS (MAX_LANES / QUAD)

/* Four streams. */
typedef struct {
    Block a, b, c, counter;
} QuadStream;

INLINE Stream quad_stream(const QuadStream *quad, uint32_t i) {
    return (Stream){quad->a[i], quad->b[i], quad->c[i], quad->counter[i]};
}

INLINE void quad_set_stream(QuadStream *quad, uint32_t i, Stream stream) {
    quad->a[i] = stream.a;
    quad->b[i] = stream.b;
    quad->c[i] = stream.c;
    quad->counter[i] = stream.counter;
}

INLINE void quad_words(QuadStream *quad, Block *words) {
    Block b = quad->b, c = quad->c, next = quad->a + b + quad->counter;
    *quad = (QuadStream){b ^ b >> 11, c + (c << 3), (c << 24 | c >> 40) + next, quad->counter + 1};
    *words = next;
}

/* One word for each lane. */
typedef union {
    Block quads[MAX_QUADS];
    uint64_t of[MAX_LANES];
} LaneWords;

typedef struct {
    QuadStream streams[MAX_QUADS];
    LaneWords ranks, positions;
} Dice;

INLINE uint32_t count_quads(uint32_t lanes) { return (lanes + QUAD - 1) / QUAD; }

INLINE Stream dice_stream(const Dice *dice, uint32_t i) {
    return quad_stream(&dice->streams[i / QUAD], i % QUAD);
}

INLINE void dice_set_stream(Dice *dice, uint32_t i, Stream stream) {
    quad_set_stream(&dice->streams[i / QUAD], i % QUAD, stream);
}

/* The spare places of the last quad roll a copy of the first lane's stream, to no effect. */
INLINE void dice_take(Dice *dice, Lane *const *lanes, uint32_t count) {
    for (uint32_t i = 0; i < count_quads(count) * QUAD; i++)
        dice_set_stream(dice, i, lanes[i < count ? i : 0]->stream);
}

INLINE void dice_return(const Dice *dice, Lane *const *lanes, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) lanes[i]->stream = dice_stream(dice, i);
}

/* For the rare words that may have to be drawn again. */
static __attribute__((noinline)) void dice_scale_exactly(Dice *dice, uint32_t quad,
                                                         const LaneWords *ranges, uint32_t k) {
    for (uint32_t i = quad * QUAD; i < (quad + 1) * QUAD; i++) {
        Stream stream = dice_stream(dice, i);
        uint64_t word = dice->ranks.of[i];
        dice->ranks.of[i] = stream_scale(&stream, (uint32_t)(word >> 32), (uint32_t)ranges->of[i]);
        dice->positions.of[i] = stream_scale(&stream, (uint32_t)word, k);
        dice_set_stream(dice, i, stream);
    }
}

/* Draws a rank below its range and a position below k for each lane of one quad. */
INLINE void dice_roll(Dice *dice, uint32_t quad, const LaneWords *ranges, uint32_t k) {
    Block words;
    quad_words(&dice->streams[quad], &words);
    Block range = ranges->quads[quad], length = (Block){0} + k, high = words >> 32, ranks,
          positions;
    multiply_halves(&high, &range, &ranks);
    multiply_halves(&words, &length, &positions);
    Block margins = ((ranks & UINT32_MAX) - range) | ((positions & UINT32_MAX) - length);
    if (UNLIKELY(any_sign(&margins))) {
        dice->ranks.quads[quad] = words;
        dice_scale_exactly(dice, quad, ranges, k);
    } else {
        dice->ranks.quads[quad] = ranks >> 32;
        dice->positions.quads[quad] = positions >> 32;
    }
}

#endif
