# The walker.

cdef double SECONDS_PER_ADVANCE = 0.02


cdef int ask_worth_continuing(void *context, int64_t instance) noexcept with gil:
    cdef Walker walker = <Walker>context
    try:
        return walker.failure is None and bool(walker.worth_continuing(instance))
    except BaseException as error:
        walker.failure = error
        return False


cdef class Walker:
    cdef c.Walker native
    cdef object source, sample_at  # keep alive what `native` points to
    cdef object worth_continuing
    cdef object failure  # once set, the runs in hand can no longer be trusted

    def __cinit__(
        self, source, *, uint64_t seed, int64_t cutoff, rule="walk", double rule_param=0.0,
        int64_t restart=0, sample_at=None, bint types=False, bint all_clauses=False,
        window_start=None, int32_t population=0, bint keep_assignment=False, int64_t checkpoint=0,
        worth_continuing=None, lanes=None, layout=None,
    ):
        cdef c.Pool *pool = &self.native.pool
        self.source = source
        if isinstance(source, Ensemble):
            pool.source = &(<Ensemble>source).native
        else:
            pool.source = &(<Formula?>source).native
            require(source.first_empty_clause is None, "the formula has an empty clause")
        require(min(cutoff, restart, population, checkpoint) >= 0, "a setting is negative")
        require(rule in RULES, f"rule must be one of {', '.join(RULES)}")
        require(0 <= rule_param < float("inf"), "rule_param must be finite and not negative")
        require(rule != "fms" or rule_param <= 1, "eta must be at most 1")
        require(rule != "probsat" or rule_param > 0, "cb must be positive")
        pool.seed, pool.cutoff, pool.restart = seed, cutoff, restart
        pool.board.rule = c.rule_prepare(RULES.index(rule), rule_param, pool.source.shape.longest)
        pool.board.all_clauses = all_clauses
        if sample_at is not None:
            self.set_schedule(sample_at, types)
        if window_start is not None:
            require(0 <= window_start < cutoff, "the window must hold at least one step")
            self.native.window = c.Window(window_start, cutoff)
        if worth_continuing is not None:
            self.worth_continuing = worth_continuing
            self.native.checkpoint = checkpoint
            self.native.worth_continuing = ask_worth_continuing
            self.native.context = <void *>self
        observes = sample_at is not None or window_start is not None or keep_assignment
        require(not (population and observes), "splitting measures log_p alone")
        self.native.splitting.population = population
        self.native.keeps_assignment = keep_assignment
        self.arrange(layout or os.environ.get("RWSAT_LAYOUT"), lanes)

    def __dealloc__(self):
        c.walker_free(&self.native)

    cdef set_schedule(self, sample_at, bint types):
        times = vector(sample_at, "int64").copy()
        require(
            len(times) and 0 <= times[0] and times[-1] <= self.native.pool.cutoff
            and (times[1:] >= times[:-1]).all(),
            "sample_at must rise from 0 or later to at most the cutoff",
        )
        cdef const uint64_t[::1] time_at = times.view("uint64")
        cdef uint32_t highest_type = max(1, self.native.pool.source.shape.longest_or)
        self.sample_at = times
        self.native.schedule = c.Schedule(&time_at[0], len(times), highest_type + 1 if types else 0)

    cdef arrange(self, name, lanes):
        cdef const c.Layout *const *variant = c.variant_layouts(_SIMD_NAMES.index(simd()))
        cdef const c.Layout *layout = NULL
        if name:
            require(name in LAYOUTS, f"the layout {name!r} is not one of {', '.join(LAYOUTS)}")
            layout = variant[<int>LAYOUTS.index(name)]
        require(lanes is None or lanes >= 1, "lanes must be at least 1")
        require(
            c.walker_arrange(&self.native, variant, layout, min(lanes or c.MAX_LANES, c.MAX_LANES)),
            f"the layout {name!r} cannot run this formula with these settings",
        )

    @property
    def layout(self):
        return self.native.pool.layout.name.decode()

    @property
    def lanes(self):
        return self.native.pool.board.lanes

    @property
    def pending(self):
        return c.walker_pending(&self.native)

    @property
    def flips(self):
        return self.native.pool.flips

    def memory(self, formulas, runs):
        return c.walker_bytes(&self.native, min(formulas, c.MAX_LANES), min(runs, c.MAX_LANES))

    def feed(self, instances, runs):
        cdef const int64_t[::1] instance_at = vector(instances, "int64")
        cdef const int64_t[::1] run_at = vector(runs, "int64")
        require(len(instance_at) == len(run_at), "instances and runs must have one length")
        if len(run_at):
            require_memory(c.walker_feed(&self.native, &instance_at[0], &run_at[0], len(run_at)))

    def advance(self):
        if self.failure is None:
            with nogil:
                has_memory = c.walker_advance(&self.native, SECONDS_PER_ADVANCE)
            if not has_memory:
                self.failure = MemoryError("the kernel ran out of memory")
        if self.failure is not None:
            raise self.failure
        return self.take_results()

    cdef take(self, int result, dtype="int64"):
        import numpy as np

        cdef c.Column *column = &self.native.results[result]
        items = np.empty(column.size, "int64")
        cdef int64_t[::1] item_at = items
        if column.size:
            memcpy(&item_at[0], column.items, column.size * sizeof(int64_t))
        column.size = 0
        return items.view(dtype)

    cdef take_results(self):
        cdef c.Schedule schedule = self.native.schedule
        results = {
            "instance": self.take(c.RESULT_INSTANCE),
            "run": self.take(c.RESULT_RUN),
            "flips": self.take(c.RESULT_FLIPS),
            "solved": self.take(c.RESULT_SOLVED) != 0,
        }
        if schedule.count:
            samples = self.take(c.RESULT_SAMPLES).reshape(-1, schedule.count, 2 + schedule.types)
            results.update(sample_unsat=samples[:, :, 0], sample_flips=samples[:, :, 1])
            if schedule.types:
                results.update(sample_types=samples[:, :, 2:])
        if self.native.window.end:
            results.update(
                unsat_mean=self.take(c.RESULT_UNSAT_MEAN, "float64"),
                unsat_std=self.take(c.RESULT_UNSAT_STD, "float64"),
                unsat_drift=self.take(c.RESULT_UNSAT_DRIFT, "float64"),
                hist_size=self.take(c.RESULT_HIST_SIZE),
                hist_unsat=self.take(c.RESULT_HIST_UNSAT),
                hist_count=self.take(c.RESULT_HIST_COUNT),
            )
        if self.native.splitting.population:
            results.update(log_p=self.take(c.RESULT_LOG_P, "float64"))
        if self.native.keeps_assignment:
            results.update(assignment=self.take_assignments(len(results["run"])))
        return results

    cdef take_assignments(self, count):
        import numpy as np

        used = self.native.pool.source.shape.n
        values = self.take(c.RESULT_ASSIGNMENT, "bool").reshape(count, (used + 7) // 8 * 8)
        declared = self.source.n if isinstance(self.source, Formula) else used
        return np.pad(values[:, :used], ((0, 0), (0, declared - used)))
