/* Watched literals, for the plain walk on SAT formulas too large for bit planes.
 *
 * A flip looks at no clause: it moves the variable's watchers to the list, as only they can have
 * broken. A clause is looked at when it is drawn. If it is satisfied, it goes to watch a true
 * literal; if not, one of its literals is made true, and it watches that. The energy is not known
 * along the way. */
#include "watches_state.h"

static bool watches_serves(const Board *board) {
    const Shape *shape = &board->shape;
    return is_plain_regular_walk(board) && shape->has_or && !board->tracks_energy &&
           shape->k >= 2 && entry_words(entry_form(shape)) <= MAX_ENTRY_WORDS &&
           row_capacity(shape) < UINT8_MAX;
}

/* A lumpy formula would overflow its rows, and keep the list full of satisfied clauses. A very
 * sparse one would leave them empty. */
static bool watches_suits(const Board *board) {
    return !board->shape.is_lumpy && board->shape.size >= board->shape.n;
}

/* With so many variables that literals are wide, the rows are out of the cache. */
INLINE bool watches_look_ahead(EntryForm form) { return form.bits > 16; }

/* Fetches what later cards will read, as far as the present state tells: the entry for one, the
 * tallies for a nearer one, and the row for one that is nearer still. */
INLINE void watches_fetch(Watches watches, const Card *card, size_t listed, EntryForm form) {
    size_t words = entry_words(form);
    PREFETCH(watches.list + card[3 * LEAD].slot * words);
    const uint64_t *entry = watches.list + MIN(card[2 * LEAD].slot, listed) * words;
    for (size_t i = 0; i < form.k; i++) PREFETCH(watches.tallies + entry_literal(entry, i, form));
    if (UNLIKELY(card[LEAD].slot >= listed)) return;
    size_t literal =
        choose_watch(watches, watches.list + card[LEAD].slot * words, card[LEAD].position, form);
    const uint64_t *row = row_of(watches, literal, form);
    PREFETCH(row);
    if (words > 1) PREFETCH(row + CACHE_LINE / sizeof *row);
}

/* Makes `literal` true, and has the entry watch it. If it was true already, the same instructions
 * move nothing. Returns how many entries were added at `list_end`. */
INLINE size_t watches_flip(Watches watches, size_t literal, size_t tally, const uint64_t *entry,
                           uint64_t *list_end, EntryForm form) {
    const uint64_t *row = row_of(watches, literal, form);
    size_t is_flip = tally == 0, moved = watches.tallies[literal ^ 1] - is_flip, done = 0;
    do {
        size_t offset = done * entry_words(form);
        copy_blocks(list_end + offset, row + offset, ROW_UNIT * entry_words(form));
    } while (watches.capacity > ROW_UNIT && UNLIKELY((done += ROW_UNIT) < moved));
    watch(watches, literal, tally + is_flip, entry, form);
    watches.tallies[literal ^ 1] = 0;
    return moved;
}

/* Plays the hand until it is spent or the steps are, and returns the list's new length. */
INLINE size_t watches_play(Watches watches, size_t listed, size_t *steps_left, EntryForm form) {
    Deck *deck = watches.deck;
    const Card *card = deck->next;
    size_t range = deck->range, left = *steps_left;
    for (;; card++) {
        if (watches_look_ahead(form)) watches_fetch(watches, card, listed, form);
        if (UNLIKELY(card->slot >= listed)) {
            if (card == deck->end) break;
            continue;
        }
        uint64_t entry[MAX_ENTRY_WORDS];
        uint64_t *drawn = watches.list + card->slot * entry_words(form);
        size_t literal = choose_watch(watches, drawn, card->position, form);
        uint64_t *list_end = watches.list + --listed * entry_words(form);
        entry_copy(entry, drawn, form);
        entry_copy(drawn, list_end, form);

        size_t tally = watches.tallies[literal];
        if (UNLIKELY(tally > watches.capacity)) {
            entry_copy(list_end, entry, form);
            listed += !watch_elsewhere(watches, list_end, form);
        } else if (form.k > 3 && LIKELY(tally > 0)) {
            /* Among long clauses a flip is rare enough to be worth a branch. */
            watch(watches, literal, tally, entry, form);
        } else {
            listed += watches_flip(watches, literal, tally, entry, list_end, form);
            if (UNLIKELY((left -= tally == 0) == 0)) break;
            if (UNLIKELY(listed > range)) break;
        }
    }
    deck->next = card + 1;
    *steps_left = left;
    return listed;
}

INLINE void watches_steps(Lane *lane, Watches watches, EntryForm form) {
    size_t listed = lane->listed, left = lane->budget, left_at_deal = 0;
    while (left > 0 && listed > 0) {
        if (deck_is_spent(watches.deck, listed)) {
            /* Clauses that find all their rows full keep the list from emptying at a solution. */
            if (left == left_at_deal && is_solved(watches, listed, form)) {
                listed = 0;
                break;
            }
            left_at_deal = left;
            deck_deal_for_list(watches.deck, (uint32_t)listed, form.k,
                               (uint32_t)watches.capacity / ROW_UNIT);
            if (watches_look_ahead(form)) deck_run_up(watches.deck, 3 * LEAD);
        }
        listed = watches_play(watches, listed, &left, form);
    }
    lane->steps = lane->budget - (uint32_t)left;
    lane->energy = lane->listed = (uint32_t)listed;
}

INLINE void watches_walk_form(Board *board, Lane *lane, EntryForm form) {
    Watches watches = watches_of(board, form);
    if (form.k > 3 || watches.capacity > ROW_UNIT) return watches_steps(lane, watches, form);
    watches.capacity = ROW_UNIT; /* now known to the compiler */
    watches_steps(lane, watches, form);
}

INLINE void watches_observe_form(Board *board, Lane *lane, EntryForm form) {
    Watches watches = watches_of(board, form);
    uint32_t energy = 0;
    for (size_t slot = 0, listed = lane->listed; slot < listed; slot++)
        energy += is_unsatisfied(watches, slot, form);
    lane->energy = energy;
    if (!board->keeps_values) return;
    uint8_t *restrict values = lane->values;
    for (size_t variable = 0, n = board->shape.n; variable < n; variable++)
        values[variable] = watches.tallies[2 * variable] != 0;
}

/* Calls `action` with the board's form as a constant. */
INLINE void with_entry_form(void (*action)(Board *, Lane *, EntryForm), Board *board, Lane *lane) {
    EntryForm form = entry_form(&board->shape);
#define FORM_CASE(K, BITS)                                                                         \
    if (form.k == K && form.bits == BITS) return action(board, lane, (EntryForm){K, BITS});
    FOR_EACH_ENTRY_FORM(FORM_CASE)
#undef FORM_CASE
    __builtin_unreachable();
}

static void watches_load(Board *board, Lane *lane) {
    with_entry_form(watches_load_form, board, lane);
}

static void watches_walk(Board *board, Lane *const *lanes, uint32_t count) {
    with_entry_form(watches_walk_form, board, only_lane(lanes, count));
}

static void watches_observe(Board *board, Lane *lane) {
    with_entry_form(watches_observe_form, board, lane);
}

static const Layout watches_layout = {
    .name = "watches",
    .serves = watches_serves,
    .suits = watches_suits,
    .lane_bytes = watches_lane_bytes,
    .spare_bytes = watches_spare_bytes,
    .load = watches_load,
    .walk = watches_walk,
    .observe = watches_observe,
};
