// This program counts its allocations too.
#include "modal/allocations.cpp"
