#include "engine/run.h"

#include "base/packing.h"
#include "layouts/layout.h"

/* The bits come from a stream of their own, so that the run takes one word whatever n is. */
static void draw_afresh(const Setup *setup, Run *run) {
    Stream stream = stream_open(stream_word(&run->stream), 0, 0);
    uint8_t *values = run->values;
    for (uint32_t first = 0, n = setup->shape.n; first < n; first += 64)
        unpack_values(values + first, stream_word(&stream));
    if (setup->rule_state_bytes) memset(run->rule_state, 0, setup->rule_state_bytes);
}

size_t snapshot_bytes(const Setup *setup) {
    return sizeof(Snapshot) + values_bytes(&setup->shape) / 8 +
           round_up(setup->rule_state_bytes, _Alignof(Snapshot));
}

INLINE void transfer_snapshot(const Setup *setup, Run *run, Archive *archive) {
    Snapshot head = {run->clock, run->next_restart, run->energy};
    TRANSFER(archive, head);
    run->clock = head.clock;
    run->next_restart = head.next_restart;
    run->energy = (uint32_t)head.energy;
    uint8_t *values = run->values;
    for (uint32_t first = 0, n = setup->shape.n; first < n; first += 64) {
        uint64_t word = archive->is_restoring ? 0 : pack_values(values + first);
        TRANSFER(archive, word);
        if (archive->is_restoring) unpack_values(values + first, word);
    }
    transfer_bytes(archive, run->rule_state, setup->rule_state_bytes);
}

Stream run_stream(const Setup *setup, int64_t instance, int64_t number) {
    return stream_open(key_fold(setup->key, setup->seed), (uint64_t)instance, (uint64_t)number);
}

void run_start(const Setup *setup, Run *run, Stream stream, const Snapshot *from, uint32_t floor) {
    assert(floor == 0 || setup->tracks_energy);
    run->stream = stream;
    run->floor = floor;
    run->pause_at = NEVER;
    run->idle_steps = run->steps = 0;
    if (from) {
        Archive archive = archive_reading(from, snapshot_bytes(setup));
        transfer_snapshot(setup, run, &archive);
    } else {
        run->clock = 0;
        run->next_restart = setup->restart ? setup->restart : NEVER;
        draw_afresh(setup, run);
    }
    setup->layout->load(setup, run);
    assert(!from || run->energy == from->energy);
}

void run_take_snapshot(const Setup *setup, Run *run, Snapshot *to) {
    assert(setup->keeps_values);
    Archive archive = archive_writing(to, snapshot_bytes(setup));
    transfer_snapshot(setup, run, &archive);
}

void run_transfer(const Setup *setup, Run *run, Archive *archive) {
    if (!archive->is_restoring && setup->layout->expose) setup->layout->expose(setup, run);
    transfer_snapshot(setup, run, archive);
    TRANSFER(archive, run->number);
    TRANSFER(archive, run->stream);
    TRANSFER(archive, run->floor);
    TRANSFER(archive, run->pause_at);
    TRANSFER(archive, run->idle_steps);
    setup->layout->transfer(setup, run, archive);
    run_check(setup, run);
}

void run_restart(const Setup *setup, Run *run) {
    assert(run->clock == run->next_restart);
    run->next_restart += setup->restart;
    draw_afresh(setup, run);
    setup->layout->load(setup, run);
}

void run_check(const Setup *setup, const Run *run) {
    if (IS_CHECKED) setup->layout->check(setup, run);
}
