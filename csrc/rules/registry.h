/* RULE(x) registers x_rule, which a file in this folder defines. */
RULE(walk)
RULE(walksat)
RULE(fms)
RULE(probsat)
RULE(low_degree)
RULE(low_conflict)
RULE(asat)

#ifndef NDEBUG /* from tests/kernel/trials */
RULE(trial_tabu)
RULE(trial_sweep)
#endif
