/* Memory that is kept from one formula or run to the next, so that its pages fault in once. */
#ifndef RWSAT_BUFFER_H
#define RWSAT_BUFFER_H

#include "base/compiler.h"

/* Starts as all zeros. The data is aligned to a cache line, and on huge pages if it is large. */
typedef struct {
    void *data;
    size_t size;
} Buffer;

/* What buffer_reserve really takes for that many bytes. */
size_t buffer_footprint(size_t bytes);
/* Makes room for `bytes`, perhaps losing the contents. False if memory ran out. */
bool buffer_reserve(Buffer *buffer, size_t bytes);
void buffer_free(Buffer *buffer);

#endif
