/* The operations that differ between C compilers, and the bounds check for stored arrays.
 * _words.pxd declares them for Cython. */
#ifndef CSTLM_PORTABLE_H
#define CSTLM_PORTABLE_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "cstlm maps its index files as they are, and they are little-endian"
#endif

#ifdef _MSC_VER
#include <intrin.h>
static inline uint64_t cstlm_trailing_zeros(uint64_t word) {
    unsigned long position;
    _BitScanForward64(&position, word);
    return position;
}
static inline uint64_t cstlm_bit_length(uint64_t word) {
    unsigned long position;
    return _BitScanReverse64(&position, word) ? position + 1 : 0;
}
#define cstlm_reverse_bytes(word) _byteswap_uint64(word)
#ifdef _M_ARM64
#define cstlm_popcount(word) ((uint64_t)_CountOneBits64(word))
#define cstlm_prefetch(address) __prefetch((const void *)(address))
#else
#define cstlm_popcount(word) ((uint64_t)__popcnt64(word))
#define cstlm_prefetch(address) _mm_prefetch((const char *)(address), _MM_HINT_T0)
#endif
#else
#define cstlm_trailing_zeros(word) ((uint64_t)__builtin_ctzll(word))
static inline uint64_t cstlm_bit_length(uint64_t word) {
    return word ? 64 - __builtin_clzll(word) : 0;
}
#define cstlm_reverse_bytes(word) __builtin_bswap64(word)
#define cstlm_popcount(word) ((uint64_t)__builtin_popcountll(word))
#define cstlm_prefetch(address) __builtin_prefetch(address)
/* Force inlining. Cython only suggests it, and compilers decline inside large functions. */
#undef CYTHON_INLINE
#define CYTHON_INLINE inline __attribute__((always_inline))
#endif

/* These load and store a whole word that another thread may be writing. They are atomic, but
 * promise no ordering between words. */
#ifdef _MSC_VER
#define cstlm_load_shared(address) (*(const volatile uint64_t *)(address))
#define cstlm_store_shared(address, word) (*(volatile uint64_t *)(address) = (word))
#else
#define cstlm_load_shared(address) __atomic_load_n(address, __ATOMIC_RELAXED)
#define cstlm_store_shared(address, word) __atomic_store_n(address, word, __ATOMIC_RELAXED)
#endif

static inline uint64_t cstlm_load_unaligned(const void *address) {
    uint64_t word;
    memcpy(&word, address, sizeof word);
    return word;
}

/* Return position, or 0 if it is out of range. Every read of a stored array passes through here,
 * so that a damaged file cannot cause a read outside the array. A valid index never needs the
 * fallback, and the checked build tests that by aborting instead. */
static inline uint64_t cstlm_bounded(uint64_t position, uint64_t count) {
#ifdef CSTLM_CHECKED
    if (position >= count) {
        fprintf(stderr, "cstlm: position %llu is outside an array of %llu\n",
                (unsigned long long)position, (unsigned long long)count);
        abort();
    }
#endif
    return position < count ? position : 0;
}

#ifdef CSTLM_CHECKED
#define CSTLM_BOUNDS_CHECKED 1
#else
#define CSTLM_BOUNDS_CHECKED 0
#endif

#endif
