/* A run under way as bytes: a header, what walker_transfer gives, and a checksum of both. Numbers
 * are in the machine's own byte order. The checksum finds damage; it is no defence against forgery.
 */
#ifndef RWSAT_SAVED_RUN_H
#define RWSAT_SAVED_RUN_H

#include "engine/walker.h"

/* The magic and the two versions keep their places in every version, and so does the checksum. */
typedef struct {
    char magic[8];
    uint32_t stream_version, state_format;
    uint64_t size;             /* of the whole */
    uint64_t source, settings; /* fingerprints */
    int64_t instance, number;
} SavedHeader;

/* Saves the i-th run under way in an empty array. False if memory ran out. */
bool saved_run_write(Walker *walker, uint32_t i, Array *saved);

/* Why this walker cannot resume these bytes, or NULL if it can. */
const char *saved_run_refusal(Walker *walker, const void *saved, size_t size);

SavedHeader saved_run_header(const void *saved);
Archive saved_run_body(const void *saved);

#endif
