/* Novelty+: with probability wp any variable. Else the best by dE, with ties to the one flipped
 * longer ago; but with probability p the second best, if the best is the clause's latest flip. */
#include "rules/scores.h"

enum { P, WP };
static const Parameter parameters[] = {[P] = {"p", 0, 1}, [WP] = {"wp", 0, 1}, {0}};

/* For each variable, the steps up to and with its latest flip; 0 if it has had none. */
static size_t state_bytes(const Shape *shape) { return shape->n * sizeof(uint64_t); }

typedef struct {
    int64_t rise;
    uint64_t flipped_at, position;
} Candidate;

INLINE bool is_better(Candidate one, Candidate other) {
    return one.rise - (one.flipped_at < other.flipped_at) < other.rise;
}

INLINE Candidate either(bool takes_first, Candidate first, Candidate second) {
    return (Candidate){(int64_t)choose(takes_first, (uint64_t)first.rise, (uint64_t)second.rise),
                       choose(takes_first, first.flipped_at, second.flipped_at),
                       choose(takes_first, first.position, second.position)};
}

INLINE Candidate candidate_at(const Step *step, uint32_t position) {
    const uint64_t *flipped_at = step->state;
    return (Candidate){energy_change_at(step, position), flipped_at[variable_at(step, position)],
                       position};
}

INLINE uint32_t pick_novel(Step *step) {
    Candidate best = candidate_at(step, 0), second = {.rise = INT64_MAX};
    uint64_t latest = best.flipped_at;
    for (uint32_t i = 1; i < step->length; i++) {
        Candidate next = candidate_at(step, i);
        bool leads = is_better(next, best);
        latest = MAX(latest, next.flipped_at);
        second = either(leads, best, either(is_better(next, second), next, second));
        best = either(leads, next, best);
    }
    bool is_latest = (best.flipped_at == latest) & (latest > 0);
    return (uint32_t)choose(draw_chance(step, step->params[P]) & is_latest, second.position,
                            best.position);
}

INLINE uint32_t pick(Step *step) {
    bool walks = draw_chance(step, step->params[WP]);
    uint32_t position = walks ? draw_below(step, step->length) : pick_novel(step);
    uint64_t *flipped_at = step->state;
    flipped_at[variable_at(step, position)] = step->clock + 1;
    return position;
}

FOCUSED_LOOPS(pick)

const Rule VARIANT(novelty_plus_rule) = {
    .name = "novelty+",
    .parameters = parameters,
    .state_bytes = state_bytes,
    .walk = walk,
    .pick_all = pick_all,
    .sight = SEES_BREAKS | SEES_MAKES,
};
