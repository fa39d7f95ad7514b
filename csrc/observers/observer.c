#include "observers/observer.h"

#define OBSERVER(name) extern const Observer name##_observer;
#include "observers/registry.h"
#undef OBSERVER

const Observer *const observers[OBSERVER_COUNT] = {
#define OBSERVER(name) &name##_observer,
#include "observers/registry.h"
};
