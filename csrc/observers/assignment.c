/* The assignment at which a run ends. */
#include "observers/observer.h"

static const Field outputs[] = {{"assignment", TYPE_BOOL}, {0}};

static const char *plan(const Setup *setup, const Argument *arguments, Needs *needs) {
    (void)setup, (void)arguments;
    needs->values = true;
    return NULL;
}

static void end(Record *record, const Run *run) {
    array_extend(record->outputs, run->values, record->setup->shape.n);
}

const Observer assignment_observer = {
    .name = "assignment",
    .outputs = outputs,
    .plan = plan,
    .end = end,
};
