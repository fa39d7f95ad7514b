/* Simulated annealing: Metropolis sweeps over the variables in order, at a temperature that moves
 * evenly from the first parameter to the second. The layouts fields and multispin make them. */
#include "random/thermal.h"
#include "rules/rule.h"

static const Parameter parameters[] = {
    [TEMPERATURE] = {"temperature", 0, INFINITY},
    [FINAL_TEMPERATURE] = {"final", 0, INFINITY},
    {0},
};

const Rule VARIANT(anneal_rule) = {
    .name = "anneal",
    .parameters = parameters,
    .is_unfocused = true,
    .makes_sweeps = true,
};
