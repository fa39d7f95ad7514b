# The C that _kernel.pyx calls. The headers say what each does.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

cdef extern from "ensemble.h" nogil:
    const uint32_t MAX_VARIABLES, MAX_LITERALS, MAX_RANDOM_K

    enum:
        CLAUSE_XOR

    ctypedef struct Shape:
        uint32_t n, m, k, longest, longest_or, size
        bint has_or, has_xor

    ctypedef struct Buffer:
        void *data

    ctypedef struct Formula:
        Shape shape
        uint32_t *literals
        uint32_t *offsets
        uint8_t *kinds
        Buffer memory

    bint buffer_reserve(Buffer *, size_t)
    uint32_t literal_from_dimacs(int64_t)
    int32_t literal_to_dimacs(uint32_t)
    uint32_t clause_offset(const Formula *, uint32_t)
    int clause_kind(const Formula *, uint32_t)
    bint formula_allocate(Formula *, size_t, size_t)
    bint formula_finish(Formula *)
    int64_t formula_first_empty(const Formula *)
    void formula_free(Formula *)
    Formula ensemble_describe(bint, uint32_t, uint32_t, uint32_t)
    void ensemble_draw(Formula *, uint64_t, uint64_t)

cdef extern from "dimacs.h" nogil:
    ctypedef enum DimacsStatus:
        DIMACS_OK, DIMACS_BAD_TOKEN, DIMACS_BAD_HEADER, DIMACS_SECOND_HEADER
        DIMACS_HUGE_VARIABLE, DIMACS_TOO_MANY_LITERALS, DIMACS_NO_MEMORY

    ctypedef struct DimacsReport:
        bint has_header
        int64_t header_n, header_m
        uint32_t highest_variable
        size_t highest_at, fault_at, fault_size

    DimacsStatus dimacs_scan(const char *, size_t, Formula *, DimacsReport *)
    size_t dimacs_line_at(const char *, size_t)
    size_t dimacs_room(const Formula *, uint32_t, uint32_t)
    size_t dimacs_write(const Formula *, uint32_t, uint32_t, char *)

cdef extern from "variant.h" nogil:
    enum:
        LAYOUT_COUNT, MAX_LANES, RULE_COUNT, SIMD_COUNT

    ctypedef int Simd
    ctypedef int RuleKind

    ctypedef struct Rule:
        pass

    ctypedef struct Layout:
        const char *name

    const char *const rule_names[]
    const char *const simd_names[]
    Rule rule_prepare(RuleKind, double, uint32_t)
    const Layout *const *variant_layouts(Simd)

cdef extern from "walker.h" nogil:
    enum:
        STREAM_VERSION

    enum:
        RESULT_INSTANCE, RESULT_RUN, RESULT_FLIPS, RESULT_SOLVED, RESULT_SAMPLES
        RESULT_UNSAT_MEAN, RESULT_UNSAT_STD, RESULT_UNSAT_DRIFT
        RESULT_HIST_SIZE, RESULT_HIST_UNSAT, RESULT_HIST_COUNT, RESULT_LOG_P, RESULT_ASSIGNMENT

    ctypedef struct Column:
        int64_t *items
        size_t size

    ctypedef struct Board:
        Rule rule
        bint all_clauses
        uint32_t lanes

    ctypedef struct Pool:
        Board board
        const Layout *layout
        const Formula *source
        uint64_t seed, cutoff, restart, flips

    ctypedef struct Schedule:
        const uint64_t *times
        size_t count
        uint32_t types

    ctypedef struct Window:
        uint64_t start, end

    ctypedef struct Splitting:
        uint32_t population

    ctypedef struct Walker:
        Pool pool
        Schedule schedule
        Window window
        Splitting splitting
        bint keeps_assignment
        uint64_t checkpoint
        int (*worth_continuing)(void *, int64_t) noexcept nogil
        void *context
        Column *results

    bint walker_arrange(Walker *, const Layout *const *, const Layout *, uint32_t)
    size_t walker_bytes(const Walker *, size_t, size_t)
    bint walker_feed(Walker *, const int64_t *, const int64_t *, size_t)
    bint walker_advance(Walker *, double)
    size_t walker_pending(const Walker *)
    void walker_free(Walker *)
