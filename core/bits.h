/* A double as its 64 bits, and back. */
#ifndef VMIN_BITS_H
#define VMIN_BITS_H

#include <stdint.h>
#include <string.h>

static inline uint64_t vmin_bits_of(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static inline double vmin_of_bits(uint64_t bits)
{
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

#endif
