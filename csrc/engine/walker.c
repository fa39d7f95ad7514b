#include "engine/walker.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "engine/saved_run.h"

const Field result_fields[RESULT_COUNT + 1] = {
    [RESULT_INSTANCE] = {"instance", TYPE_INT},
    [RESULT_RUN] = {"run", TYPE_INT},
    [RESULT_FLIPS] = {"flips", TYPE_INT},
    [RESULT_SOLVED] = {"solved", TYPE_BOOL},
    [RESULT_LOG_P] = {"log_p", TYPE_REAL},
    [RESULT_LOG_P_QUARTER] = {"log_p_quarter", TYPE_REAL},
    [RESULT_SOLVED_AT] = {"solved_at", TYPE_REAL},
};

static bool splits(const Walker *walker) { return walker->splitting.population > 0; }

void walker_set_source(Walker *walker, const Formula *formula, const Ensemble *ensemble) {
    assert(!formula != !ensemble);
    Setup *setup = &walker->setup;
    setup->formula = formula;
    setup->ensemble = ensemble;
    setup->shape = formula ? formula->shape : ensemble->shape;
    setup->key = formula ? formula->key : ensemble->key;
}

bool walker_set_rule(Walker *walker, const Rule *rule, const double *params) {
    Setup *setup = &walker->setup;
    setup->rule = rule;
    setup->params = params;
    setup->rule_state_bytes = rule->state_bytes ? rule->state_bytes(&setup->shape) : 0;
    setup->sight = rule->sight_for ? rule->sight_for(setup) : rule->sight;
    setup->stride = rule->makes_sweeps ? MAX(1, setup->shape.n) : 1;
    setup->cutoff = whole_strides(setup, setup->cutoff);
    setup->restart = whole_strides(setup, setup->restart);
    walker->review_at = whole_strides(setup, walker->review_at + setup->stride - 1);
    if (!rule->tabulate) return true;
    if (!(setup->rule_table = malloc(rule->table_bytes))) return false;
    rule->tabulate(params, &setup->shape, setup->rule_table);
    return true;
}

static bool serves(const Layout *layout, const Setup *setup) {
    return layout->makes_sweeps == setup->rule->makes_sweeps && layout->serves(setup);
}

bool walker_arrange(Walker *walker, const Variant *variant, const Layout *layout, uint32_t lanes) {
    Setup *setup = &walker->setup;
    assert(!splits(walker) || walker->recording.count == 0);
    if (splits(walker)) setup->keeps_values = setup->tracks_energy = true;
    setup->most_lanes = lanes;
    for (const Layout *const *each = variant->layouts; !layout && *each; each++)
        if (serves(*each, setup) && (*each)->suits(setup)) layout = *each;
    if (!layout || !serves(layout, setup)) return false;
    assert(!(layout->refresh && setup->tracks_energy));
    setup->layout = layout;
    setup->avoids_pdep = variant->avoids_pdep;
    lanes_arrange(&walker->lanes, setup);
    return true;
}

size_t walker_bytes(const Walker *walker, size_t formulas, size_t runs) {
    const Lanes *lanes = &walker->lanes;
    if (splits(walker))
        return lanes_bytes(lanes, 1, walker->splitting.population) +
               splitting_bytes(&walker->splitting, &walker->setup);
    return lanes_bytes(lanes, formulas, runs) +
           MIN(runs, lanes->count) * recording_bytes(&walker->recording);
}

bool walker_enqueue(Walker *walker, QueuedRun run) {
    Array *queue = &walker->queue;
    size_t done = walker->queue_head * sizeof run;
    if (done > queue->size / 2) {
        memmove(queue->bytes, queue->bytes + done, queue->size -= done);
        walker->queue_head = 0;
    }
    array_extend(queue, &run, sizeof run);
    walker->queued_saved += run.saved != NULL;
    return !queue->failed;
}

static void report(Walker *walker, int64_t instance, int64_t number, uint64_t flips, bool solved) {
    array_append_int(&walker->results[RESULT_INSTANCE], instance);
    array_append_int(&walker->results[RESULT_RUN], number);
    array_append_int(&walker->results[RESULT_FLIPS], (int64_t)flips);
    array_append_bool(&walker->results[RESULT_SOLVED], solved);
}

INLINE void expose_values(const Setup *setup, const Run *run) {
    if (setup->keeps_values && setup->layout->expose) setup->layout->expose(setup, run);
}

static void end_run(Walker *walker, uint32_t i) {
    Run *run = walker->lanes.runs[i];
    expose_values(&walker->setup, run);
    report(walker, run->instance, run->number, run_flips(run), run->energy == 0);
    recording_end(&walker->recording, run);
    lanes_vacate(&walker->lanes, i);
}

INLINE void queue_review(Walker *walker, Run *run) {
    if (run->clock != walker->review_at || run->clock == 0) return;
    if (run->review != BEFORE_REVIEW || run->energy == UNCOUNTED) return;
    run->review = IN_REVIEW;
    walker->in_review++;
}

/* Observes runs[i] after its latest steps, and ends it or sets its next pause. */
INLINE void attend(Walker *walker, uint32_t i) {
    Run *run = walker->lanes.runs[i];
    if (run->energy == UNCOUNTED) return;
    expose_values(&walker->setup, run);
    run->pause_at = recording_observe(&walker->recording, run);
    if (run->clock < walker->review_at) run->pause_at = MIN(run->pause_at, walker->review_at);
    uint64_t next_restart = run->next_restart;
    bool has_ended = run_settle(&walker->setup, run);
    if (run->next_restart != next_restart) recording_restart(&walker->recording, run);
    if (has_ended)
        end_run(walker, i);
    else
        queue_review(walker, run);
}

/* Asks about one of the runs that wait. False if the answer is put off. */
static bool review(Walker *walker) {
    /* An answer may take long, so the caller first gets the runs that have ended. */
    if (walker->results[RESULT_RUN].size) return false;
    uint32_t i = 0;
    while (walker->lanes.runs[i]->review != IN_REVIEW) i++;
    assert(i < walker->lanes.busy);
    Run *run = walker->lanes.runs[i];
    int answer = walker->worth_continuing(walker->context, run->instance);
    if (answer == REVIEW_LATER) return false;
    run->review = AFTER_REVIEW;
    walker->in_review--;
    if (answer == REVIEW_END) end_run(walker, i);
    return true;
}

uint64_t walker_flips_under_way(const Walker *walker) {
    const Lanes *lanes = &walker->lanes;
    if (walker->splitting.is_running) return lanes->flips - walker->splitting.flips_before;
    uint64_t flips = 0;
    for (uint32_t i = 0; i < lanes->busy; i++) flips += run_flips(lanes->runs[i]);
    return flips;
}

bool walker_transfer(Walker *walker, uint32_t i, Archive *archive) {
    assert(i < walker_under_way(walker));
    if (splits(walker)) return splitting_transfer(&walker->splitting, &walker->lanes, archive);
    run_transfer(&walker->setup, walker->lanes.runs[i], archive);
    recording_transfer(&walker->recording, walker->lanes.runs[i], archive);
    return !archive->array.failed;
}

static bool restore_latest(Walker *walker, const void *saved) {
    Archive archive = saved_run_body(saved);
    walker->queued_saved--;
    if (!walker_transfer(walker, (uint32_t)walker_under_way(walker) - 1, &archive)) return false;
    assert(archive_unread(&archive) == 0);
    /* A save does not say whether the review was made, so it is made again. */
    if (!splits(walker)) queue_review(walker, walker->lanes.runs[walker->lanes.busy - 1]);
    return true;
}

static bool begin_next(Walker *walker) {
    QueuedRun next = ((QueuedRun *)walker->queue.bytes)[walker->queue_head++];
    if (splits(walker))
        return splitting_begin(&walker->splitting, &walker->lanes, next.instance, next.number) &&
               (!next.saved || restore_latest(walker, next.saved));
    Run *run = lanes_occupy(&walker->lanes, next.instance, next.number);
    if (!run || !recording_begin(&walker->recording, run)) return false;
    if (next.saved) return restore_latest(walker, next.saved);
    run_start(&walker->setup, run, run_stream(&walker->setup, next.instance, next.number), NULL, 0);
    attend(walker, walker->lanes.busy - 1);
    return true;
}

static bool can_walk(const Walker *walker) {
    if (splits(walker)) return splitting_can_walk(&walker->splitting, &walker->lanes);
    const QueuedRun *queue = (const QueuedRun *)walker->queue.bytes;
    return walker_queued(walker) == 0 ||
           !lanes_admit(&walker->lanes, queue[walker->queue_head].instance);
}

/* Does one thing that must come before the lanes can walk. */
static bool prepare(Walker *walker) {
    Splitting *repeat = &walker->splitting;
    if (!repeat->is_running) return begin_next(walker);
    if (!splitting_prepare(repeat, &walker->lanes)) return false;
    if (!repeat->is_running) {
        double log_p = repeat->full.log_p;
        report(walker, repeat->instance, repeat->number, repeat->full.flips, log_p > -INFINITY);
        array_append_real(&walker->results[RESULT_LOG_P], log_p);
        array_append_real(&walker->results[RESULT_LOG_P_QUARTER], repeat->log_p);
        array_append_real(&walker->results[RESULT_SOLVED_AT], repeat->full.solved_at);
    }
    return true;
}

static uint32_t walk(Walker *walker, uint64_t most) {
    Lanes *lanes = &walker->lanes;
    uint32_t steps = lanes_walk(lanes, most);
    if (splits(walker))
        for (uint32_t i = lanes->busy; i-- > 0;) splitting_attend(&walker->splitting, lanes, i);
    else
        for (uint32_t i = lanes->busy; i-- > 0;) attend(walker, i);
    return steps;
}

static double read_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool walker_advance(Walker *walker, double seconds, uint64_t steps) {
    double deadline = read_clock() + seconds;
    for (size_t pending; (pending = walker_pending(walker)) > 0;) {
        if (walker->in_review) {
            if (!review(walker)) break;
        } else if (!can_walk(walker)) {
            if (!prepare(walker)) return false;
        } else {
            if (steps == 0) break;
            uint64_t made = walk(walker, steps);
            steps -= MIN(steps, made);
        }
        bool lane_fell_idle = walker_queued(walker) == 0 && walker_under_way(walker) < pending;
        if (lane_fell_idle || read_clock() > deadline) break;
    }
    for (int i = 0; i < RESULT_COUNT; i++)
        if (walker->results[i].failed) return false;
    return !recording_failed(&walker->recording);
}

void walker_free(Walker *walker) {
    lanes_free(&walker->lanes);
    splitting_free(&walker->splitting);
    recording_free(&walker->recording);
    array_free(&walker->queue);
    for (int i = 0; i < RESULT_COUNT; i++) array_free(&walker->results[i]);
    free(walker->setup.rule_table);
}
