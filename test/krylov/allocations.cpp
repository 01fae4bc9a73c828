// This program counts its allocations as the modal tests do.
#include "modal/allocations.cpp"  // NOLINT: each test program needs its own operator new
