/* Watched literals, for the plain walk on SAT formulas too large for bit planes.
 *
 * A flip looks at no clause: it moves the variable's watchers to the list, as only they can have
 * broken. A clause is looked at when it is drawn. If it is satisfied, it goes to watch a true
 * literal; if not, one of its literals is made true, and it watches that. The energy is not known
 * along the way. */
#include "layouts/watches_check.h"
#include "layouts/watches_transfer.h"

static bool watches_serves(const Setup *setup) {
    const Shape *shape = &setup->shape;
    return is_plain_regular_walk(setup) && shape->has_or && !setup->tracks_energy &&
           shape->k >= 2 && entry_words(entry_form(shape)) <= MAX_ENTRY_WORDS &&
           row_capacity(shape) < UINT8_MAX;
}

/* A formula of uneven degrees would overflow its rows, and keep the list full of satisfied clauses.
 * A very sparse one would leave them empty. */
static bool watches_suits(const Setup *setup) {
    return !setup->shape.has_uneven_degrees && setup->shape.size >= setup->shape.n;
}

/* With so many variables that literals are wide, the rows are out of the cache. */
INLINE bool watches_look_ahead(EntryForm form) { return form.bits > 16; }

/* Fetches what later picks will read, as far as the present state tells: the entry for one, the
 * tallies for a nearer one, and the row for one that is nearer still. */
INLINE void watches_fetch(Watches watches, const Pick *pick, size_t listed, EntryForm form) {
    size_t words = entry_words(form);
    PREFETCH(watches.list, pick[3 * LEAD].rank * words);
    const uint64_t *entry = watches.list + MIN(pick[2 * LEAD].rank, listed) * words;
    for (size_t i = 0; i < form.k; i++) PREFETCH(watches.tallies, entry_literal(entry, i, form));
    if (UNLIKELY(pick[LEAD].rank >= listed)) return;
    size_t literal =
        choose_watch(watches, watches.list + pick[LEAD].rank * words, pick[LEAD].position, form);
    const uint64_t *row = row_of(watches, literal, form);
    PREFETCH(row, 0);
    if (words > 1) PREFETCH(row, CACHE_LINE / sizeof *row);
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

/* Uses the picks until they or the steps are spent, and returns the list's new length. */
INLINE size_t watches_use_batch(Watches watches, size_t listed, size_t *steps_left,
                                EntryForm form) {
    PickQueue *queue = watches.queue;
    const Pick *pick = queue->next;
    size_t range = queue->range, left = *steps_left;
    for (;; pick++) {
        if (watches_look_ahead(form)) watches_fetch(watches, pick, listed, form);
        if (UNLIKELY(pick->rank >= listed)) {
            if (pick == queue->end) break;
            continue;
        }
        assert(listed <= range);
        uint64_t entry[MAX_ENTRY_WORDS];
        uint64_t *drawn = watches.list + pick->rank * entry_words(form);
        size_t literal = choose_watch(watches, drawn, pick->position, form);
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
    queue->next = pick + 1;
    *steps_left = left;
    return listed;
}

INLINE void watches_steps(Run *run, Watches watches, EntryForm form) {
    size_t listed = run->listed, left = run->budget, left_at_refill = 0;
    while (left > 0 && listed > 0) {
        if (queue_is_spent(watches.queue, listed)) {
            /* Clauses that find all their rows full keep the list from emptying at a solution. */
            if (left == left_at_refill && is_solved(watches, listed, form)) {
                listed = 0;
                break;
            }
            left_at_refill = left;
            queue_refill_for_list(watches.queue, (uint32_t)listed, form.k,
                                  (uint32_t)watches.capacity / ROW_UNIT);
            if (watches_look_ahead(form)) queue_run_up(watches.queue, 3 * LEAD);
        }
        listed = watches_use_batch(watches, listed, &left, form);
    }
    run->steps = run->budget - (uint32_t)left;
    run->energy = run->listed = (uint32_t)listed;
}

INLINE void watches_walk_form(const Setup *setup, Run *run, EntryForm form) {
    Watches watches = watches_of(setup, run, form);
    if (form.k > 3 || watches.capacity > ROW_UNIT) return watches_steps(run, watches, form);
    watches.capacity = ROW_UNIT; /* now known to the compiler */
    watches_steps(run, watches, form);
}

INLINE void watches_refresh_form(const Setup *setup, Run *run, EntryForm form) {
    Watches watches = watches_of(setup, run, form);
    uint32_t energy = 0;
    for (size_t rank = 0, listed = run->listed; rank < listed; rank++)
        energy += is_unsatisfied(watches, rank, form);
    run->energy = energy;
    if (!setup->keeps_values) return;
    uint8_t *restrict values = run->values;
    for (size_t variable = 0, n = setup->shape.n; variable < n; variable++)
        values[variable] = watches.tallies[2 * variable] != 0;
}

/* Calls `action` with the setup's form as a constant. */
INLINE void with_entry_form(void (*action)(const Setup *, Run *, EntryForm), const Setup *setup,
                            Run *run) {
    EntryForm form = entry_form(&setup->shape);
#define FORM_CASE(K, BITS)                                                                         \
    if (form.k == K && form.bits == BITS) return action(setup, run, (EntryForm){K, BITS});
    FOR_EACH_ENTRY_FORM(FORM_CASE)
#undef FORM_CASE
    __builtin_unreachable();
}

static void watches_load(const Setup *setup, Run *run) {
    with_entry_form(watches_load_form, setup, run);
}

static void watches_walk(const Setup *setup, Run *const *runs, uint32_t count) {
    with_entry_form(watches_walk_form, setup, only_run(runs, count));
}

static void watches_refresh(const Setup *setup, Run *run) {
    with_entry_form(watches_refresh_form, setup, run);
}

const Layout VARIANT(watches_layout) = {
    .name = "watches",
    .serves = watches_serves,
    .suits = watches_suits,
    .state_bytes = watches_state_bytes,
    .spare_bytes = watches_spare_bytes,
    .load = watches_load,
    .walk = watches_walk,
    .refresh = watches_refresh,
    .transfer = watches_transfer,
    .check = IF_CHECKED(watches_check),
};
