#include "base/array.h"

#include <stdlib.h>

bool array_grow(Array *array, size_t more) {
    size_t capacity = MAX(2 * array->capacity, array->size + more);
    uint8_t *grown = array->failed ? NULL : realloc(array->bytes, capacity);
    if (grown) {
        array->bytes = grown;
        array->capacity = capacity;
    }
    array->failed = !grown;
    return grown;
}

void array_free(Array *array) {
    free(array->bytes);
    *array = (Array){0};
}
