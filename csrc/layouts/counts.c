/* Counts with a lazy list, for the plain walk when the energy is wanted after every flip, and on
 * formulas that suit neither watches nor probes.
 *
 * A mended clause stays on the list until it is drawn, which spares a table of positions. Rows are
 * scanned with no branch on what they hold. */
#include "layouts/counts_state.h"

#define CACHED_LITERALS (1 << 14) /* a larger index is fetched ahead */
#define NARROW_LEAD 3             /* as LEAD, for reads from the outer caches */

/* What the loop is specialised for. */
typedef struct {
    bool is_xor, is_narrow;
} CountsForm;

static bool counts_serves(const Setup *setup) {
    return is_plain_regular_walk(setup) && setup->shape.k <= INT8_MAX / ONE_TRUE;
}

/* A narrow index has the rows in the first half of their room, and the literals in the second. */
static bool counts_build(const Setup *setup, IndexedFormula *indexed) {
    indexed->occurrences = occurrences_build(indexed->formula, indexed->index);
    if (!is_narrow_shape(&setup->shape)) return true;
    const uint32_t *clauses = indexed->occurrences.clauses;
    const Literal *literals = indexed->formula->literals;
    size_t size = setup->shape.size;
    Narrow *narrow = (Narrow *)clauses;
    for (size_t i = 0; i < size; i++) narrow[i] = (uint16_t)clauses[i];
    for (size_t i = 0; i < size; i++) narrow[size + i] = (uint16_t)literals[i];
    return true;
}

INLINE void counts_load_clauses(const Setup *setup, Run *run, uint32_t k) {
    Counts counts = counts_of(setup, run);
    const Literal *literals = run->indexed->formula->literals;
    const uint8_t *values = run->values;
    uint32_t type_bits = setup->shape.has_xor ? 1 : UINT8_MAX, m = setup->shape.m, listed = 0;
    for (uint32_t clause = 0; clause < m; clause++, literals += k) {
        uint32_t type = count_true(values, literals, k) & type_bits;
        counts.bytes[clause] = (int8_t)((type - 1) * ONE_TRUE + (type == 0));
        counts.list[listed] = clause;
        listed += type == 0;
    }
    run->energy = run->listed = listed;
    memset(counts.guesses, 0, QUEUE_ROOM * sizeof(Guess));
    queue_open(counts.queue, &run->stream);
}

static void counts_load(const Setup *setup, Run *run) {
    if (setup->shape.k == 3)
        counts_load_clauses(setup, run, 3);
    else
        counts_load_clauses(setup, run, setup->shape.k);
}

INLINE void prefetch_item(const void *items, size_t i, size_t more_bytes, bool is_narrow) {
    PREFETCH((const char *)items, i * (is_narrow ? sizeof(Narrow) : sizeof(Wide)) + more_bytes);
}

/* Fetches for later picks, each at another link of the chain from a rank to the rows, as far as the
 * present list tells. */
INLINE void counts_fetch(Counts counts, size_t i, size_t listed, size_t k, size_t lead,
                         CountsForm form) {
    const Pick *picks = counts.queue->picks + i;
    Guess *guesses = counts.guesses + i;
    size_t clause = counts.list[MIN(picks[3 * lead].rank, listed - 1)];
    size_t place = guesses[3 * lead].place = (uint32_t)(clause * k + picks[3 * lead].position);
    prefetch_item(counts.literals, place, 0, form.is_narrow);
    /* The rows of x and -x lie side by side. */
    size_t variable = item_at(counts.literals, guesses[2 * lead].place, form.is_narrow) / 2;
    size_t row = guesses[2 * lead].row = (uint32_t)variable << !form.is_xor;
    PREFETCH(counts.starts, row);
    size_t start = counts.starts[guesses[lead].row];
    prefetch_item(counts.clauses, start, 0, form.is_narrow);
    if (form.is_narrow) return;
    prefetch_item(counts.clauses, start, CACHE_LINE - 1, false);
    PREFETCH(counts.bytes, clause);
    PREFETCH(counts.list, picks[4 * lead].rank);
}

INLINE size_t is_negative(ptrdiff_t byte) { return (uint64_t)byte >> 63; }

/* Makes a literal true, or for XOR flips its variable, and returns the new energy. */
INLINE size_t counts_flip(Counts counts, size_t literal, size_t *listed, size_t energy,
                          CountsForm form) {
    const uint32_t *start = counts.starts + literal;
    if (!form.is_xor) {
        for (size_t i = start[0], end = start[1]; i < end; i++) {
            size_t clause = item_at(counts.clauses, i, form.is_narrow);
            ptrdiff_t before = counts.bytes[clause];
            counts.bytes[clause] = (int8_t)(before + ONE_TRUE);
            energy -= is_negative(before);
        }
    }
    start = counts.starts + (form.is_xor ? literal >> 1 : literal ^ 1);
    for (size_t i = start[0], end = start[1]; i < end; i++) {
        size_t clause = item_at(counts.clauses, i, form.is_narrow);
        ptrdiff_t before = counts.bytes[clause];
        ptrdiff_t after = form.is_xor ? before ^ -ONE_TRUE : before - ONE_TRUE;
        size_t is_broken = is_negative(after);
        counts.list[*listed] = (uint32_t)clause;
        *listed += is_broken & ~(size_t)after;
        counts.bytes[clause] = (int8_t)((size_t)after | is_broken * LISTED);
        energy += form.is_xor ? 2 * is_broken - 1 : is_broken;
    }
    return energy;
}

INLINE void counts_steps(const Setup *setup, Run *run, CountsForm form) {
    size_t k = setup->shape.k;
    Counts counts = counts_of(setup, run);
    PickQueue *queue = counts.queue;
    size_t listed = run->listed, energy = run->energy, steps = 0;
    bool looks_ahead = setup->shape.size > CACHED_LITERALS;
    size_t lead = form.is_narrow ? NARROW_LEAD : LEAD;
    while (steps < run->budget && energy > run->floor) {
        if (queue_is_spent(queue, listed)) {
            queue_refill_for_list(queue, (uint32_t)listed, (uint32_t)k, 1);
            if (looks_ahead) queue_run_up(queue, (form.is_narrow ? 3 : 4) * lead);
        }
        const Pick *pick = queue->next;
        for (;; pick++) {
            if (looks_ahead)
                counts_fetch(counts, (size_t)(pick - queue->picks), listed, k, lead, form);
            if (UNLIKELY(pick->rank >= listed)) {
                if (pick == queue->end) break;
                continue;
            }
            size_t clause = counts.list[pick->rank];
            assert(listed <= queue->range && counts.bytes[clause] & LISTED);
            counts.list[pick->rank] = counts.list[--listed];
            if ((counts.bytes[clause] -= LISTED) >= 0) continue;
            size_t literal = item_at(counts.literals, clause * k + pick->position, form.is_narrow);
            energy = counts_flip(counts, literal, &listed, energy, form);
            if (setup->keeps_values) run->values[literal >> 1] ^= 1;
            run->trace[steps++] = (uint32_t)energy;
            if (steps == run->budget || energy <= run->floor || listed > queue->range) break;
        }
        queue->next = pick + 1;
    }
    run->steps = (uint32_t)steps;
    run->listed = (uint32_t)listed;
    run->energy = (uint32_t)energy;
}

static void counts_walk(const Setup *setup, Run *const *runs, uint32_t count) {
    Run *run = only_run(runs, count);
    switch (2 * setup->shape.has_xor + is_narrow_shape(&setup->shape)) {
    case 0: return counts_steps(setup, run, (CountsForm){false, false});
    case 1: return counts_steps(setup, run, (CountsForm){false, true});
    case 2: return counts_steps(setup, run, (CountsForm){true, false});
    default: return counts_steps(setup, run, (CountsForm){true, true});
    }
}

/* The types are saved, as the values that would tell them are not always kept. */
static void counts_transfer(const Setup *setup, Run *run, Archive *archive) {
    Counts counts = counts_of(setup, run);
    queue_transfer(counts.queue, archive);
    TRANSFER(archive, run->listed);
    transfer_list(archive, counts.list, run->listed, setup->shape.m);
    uint32_t m = setup->shape.m, width = bits_for(setup->shape.has_xor ? 1 : setup->shape.k);
    for (uint32_t clause = 0; clause < m; clause++) {
        uint32_t type = transfer_bits(archive, type_in(counts.bytes[clause]), width);
        if (archive->is_restoring) counts.bytes[clause] = (int8_t)((type - 1) * ONE_TRUE);
    }
    transfer_last_bits(archive);
    if (!archive->is_restoring) return;
    for (uint32_t rank = 0; rank < run->listed; rank++) counts.bytes[counts.list[rank]] |= LISTED;
    memset(counts.guesses, 0, QUEUE_ROOM * sizeof(Guess));
}

const Layout VARIANT(counts_layout) = {
    .name = "counts",
    .serves = counts_serves,
    .suits = counts_serves,
    .index_bytes = occurrences_bytes,
    .state_bytes = counts_state_bytes,
    .build = counts_build,
    .load = counts_load,
    .walk = counts_walk,
    .transfer = counts_transfer,
    .check = IF_CHECKED(counts_check),
};
