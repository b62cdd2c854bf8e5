#pragma once

// Any header of the C library says whether it is glibc.
#include <cstdlib>

/// Marks a function that GCC compiles twice, with AVX2 and without. The loader picks the one that
/// the processor can run. Neither fuses or reorders arithmetic, so both give the same numbers. What
/// the function calls gains only if it is inlined.
///
/// Clang 22 leaves out the inline functions that such a function uses, and so cannot link it.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define CACHECHAIN_WIDE_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define CACHECHAIN_WIDE_VECTORS
#endif
