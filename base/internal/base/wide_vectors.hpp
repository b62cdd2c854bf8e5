#pragma once

// Any header of the C library says whether it is glibc.
#include <cstdlib>

/// Marks a function that is compiled twice, with AVX2 and without. The loader picks the one that
/// the processor can run. Neither fuses or reorders arithmetic, so both give the same numbers. What
/// the function calls gains only if it is inlined.
#if defined(__x86_64__) && defined(__GLIBC__)
#define CACHECHAIN_WIDE_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define CACHECHAIN_WIDE_VECTORS
#endif
