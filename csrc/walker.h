/* A queue of runs, worked off in a pool's lanes: a run that ends is replaced at once. */
#ifndef RWSAT_WALKER_H
#define RWSAT_WALKER_H

#include "histogram.h"
#include "samples.h"
#include "splitting.h"

/* Raise this with any change that alters the runs, such as in the choice of a layout. */
#define STREAM_VERSION 2

typedef struct {
    int64_t instance, run;
    Samples samples;
    Histogram histogram;
} Run;

/* Starts as all zeros. Set the pool's settings and those below, then call walker_arrange. */
typedef struct {
    Pool pool;
    Schedule schedule;   /* with no times for no samples */
    Window window;       /* empty for no histogram */
    Splitting splitting; /* with no population for plain runs */
    bool keeps_assignment;
    uint64_t checkpoint; /* where a run goes on only if worth_continuing; 0 for nowhere */
    int (*worth_continuing)(void *context, int64_t instance);
    void *context;

    Column queue; /* instance and run, pair after pair */
    size_t queue_head;
    Run runs[MAX_LANES]; /* by slot; splitting uses the first */
    Column results[RESULT_COUNT];
} Walker;

/* As pool_arrange and pool_bytes. */
bool walker_arrange(Walker *walker, const Layout *const *variant, const Layout *layout,
                    uint32_t lanes);
size_t walker_bytes(const Walker *walker, size_t formulas, size_t runs);

/* `walker_advance` adds to the results for about `seconds`, or until a lane falls idle. Both
 * return false if memory ran out, after which the walker can only be freed. */
bool walker_feed(Walker *walker, const int64_t *instances, const int64_t *runs, size_t count);
bool walker_advance(Walker *walker, double seconds);

size_t walker_pending(const Walker *walker);
void walker_free(Walker *walker);

#endif
