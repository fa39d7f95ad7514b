/* Draws from a list, made ahead of their turn.
 *
 * A uniform slot of a list depends on its length, so each step would wait for the one before. Here
 * a hand of cards is dealt for a range a little above that length. A card whose slot lies past the
 * list's end is passed over, and the hand is thrown away if the list outgrows the range. Whatever
 * is drawn is thus exactly uniform, the processor overlaps several steps, and what they will read
 * can be fetched early. */
#ifndef RWSAT_DECK_H
#define RWSAT_DECK_H

#include "dice.h"

#define FULL_HAND 512
#define CARDS_IN_ROLL (2 * QUAD)
#define NO_SLOT UINT32_MAX
#define LEAD 16 /* cards that are played while a read from main memory is under way */
#define MARGIN (4 * LEAD)
#define DECK_CARDS (MARGIN + FULL_HAND + MARGIN + 1)

/* As a word, the slot is the high half. */
typedef struct {
#if IS_LITTLE_ENDIAN
    uint32_t position, slot;
#else
    uint32_t slot, position;
#endif
} Card;

/* The hand is cards[MARGIN] up to `end`. Its slots are below `range`, or else NO_SLOT, as are those
 * before it and the one at `end`. A look ahead may read up to MARGIN cards further. */
typedef struct {
    _Alignas(CACHE_LINE) QuadStream streams;
    Card cards[DECK_CARDS];
    const Card *next, *end;
    uint32_t range;
} Deck;

INLINE void deck_open(Deck *deck, Stream *stream) {
    uint64_t key = stream_word(stream);
    for (uint32_t i = 0; i < QUAD; i++) quad_set_stream(&deck->streams, i, stream_open(key, i, 1));
    for (size_t i = 0; i < DECK_CARDS; i++) deck->cards[i] = (Card){.slot = NO_SLOT};
    deck->next = deck->end = deck->cards;
    deck->range = 0;
}

/* Each half of a word makes a card, by Lemire's method for range * k in two multiplications. */
INLINE void deck_deal(Deck *deck, uint32_t range, uint32_t k, uint32_t count) {
    QuadStream streams = deck->streams;
    Block ranges = (Block){0} + range, lengths = (Block){0} + k;
    Card *hand = deck->cards + MARGIN;
    Block *next = (Block *)hand;
    uint64_t biased = -(range * k) % (range * k), low = UINT32_MAX;
    for (uint32_t dealt = 0; dealt < count; dealt += CARDS_IN_ROLL) {
        Block words, slots, positions;
        quad_words(&streams, &words);
        for (int half = 0; half < 2; half++, words >>= 32) {
            multiply_halves(&words, &ranges, &slots);
            multiply_halves(&slots, &lengths, &positions);
            /* A biased draw leaves a negative difference, whose high half is NO_SLOT. */
            *next++ = ((slots | ((positions & low) - biased)) & ~low) | positions >> 32;
        }
    }
    hand[count].slot = NO_SLOT;
    deck->streams = streams;
    deck->range = range;
    deck->next = hand;
    deck->end = hand + count;
}

/* A short list gets a small hand, which needs less room to grow and so wastes fewer cards.
 * `stride` is larger for a list that grows by more at a time. */
INLINE void deck_deal_for_list(Deck *deck, uint32_t listed, uint32_t k, uint32_t stride) {
    uint32_t wanted = MIN(listed / 2, 120 + listed / 128);
    uint32_t count = MIN(FULL_HAND, (uint32_t)round_up(wanted + 1, CARDS_IN_ROLL));
    deck_deal(deck, listed + stride * (3 + count / 7), k, count);
}

/* Starts a new hand some cards early, so that the look ahead covers its first ones too. */
INLINE void deck_run_up(Deck *deck, size_t cards) { deck->next -= cards; }

INLINE bool deck_is_spent(const Deck *deck, size_t listed) {
    return deck->next >= deck->end || listed > deck->range;
}

#endif
