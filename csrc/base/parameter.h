/* A named number that a rule or an ensemble takes. The binding checks it against this. */
#ifndef RWSAT_PARAMETER_H
#define RWSAT_PARAMETER_H

#include "base/compiler.h"

/* A list of them ends with {0}. Values are finite, whatever the bounds. */
typedef struct {
    const char *name;
    double lowest, highest;
    bool excludes_lowest;
} Parameter;

/* A list may also be NULL. */
INLINE size_t count_parameters(const Parameter *parameters) {
    size_t count = 0;
    while (parameters && parameters[count].name) count++;
    return count;
}

#endif
