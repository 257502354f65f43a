// The widest vectors that the CPU has, in the notation that GCC and Clang share.
#pragma once
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <sys/mman.h>

#ifndef LANES
#if defined(__AVX512F__)
#define LANES 16
#elif defined(__AVX2__)
#define LANES 8
#else
#define LANES 4
#endif
#endif

#define INLINE static inline __attribute__((always_inline))

typedef float Floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t Integers __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

INLINE Floats& at(float* place) { return *reinterpret_cast<Floats*>(place); }
INLINE Floats at(const float* place) { return *reinterpret_cast<const Floats*>(place); }
INLINE Floats splat(float value) { return value - Floats{}; }
INLINE long least(long a, long b) { return a < b ? a : b; }
INLINE long round_up(long value, long step) { return (value + step - 1) / step * step; }

INLINE void copy(float* to, const float* from, long count) {
  long j = 0;
  for (; j + LANES <= count; j += LANES) at(to + j) = at(from + j);
  for (; j < count; j++) to[j] = from[j];
}

// Within 1e-6 of the logistic function. NaN stays NaN, so that a diverging run is still noticed.
INLINE Floats sigmoid(Floats x) {
  Floats power = x * -1.44269504f;  // exp(-x) is 2 to this power
  power = splat(-60) > power ? splat(-60) : power;
  power = splat(60) < power ? splat(60) : power;
  const float shifter = 12582912.0f;  // 1.5 * 2^23: adding it leaves the nearest integer in the low bits
  Floats shifted = power + shifter, rest = power - (shifted - shifter);
  // The Taylor series of 2^rest, for a rest within a half of zero.
  Floats series = 1 + rest * (0.69314718f + rest * (0.24022651f + rest * (0.05550411f +
                      rest * (0.00961813f + rest * 0.00133336f))));
  return 1 / (1 + series * (Floats)(((Integers)shifted + 127) << 23));
}

INLINE Floats hyperbolic_tangent(Floats x) { return 2 * sigmoid(x + x) - 1; }

// Scratch memory, zeroed, on a cache line's edge. A wide layer reads megabytes of weights at every step, which
// is faster from huge pages.
struct Buffer {
  float* data;
  explicit Buffer(long count) {
    constexpr long HUGE_PAGE = 2 << 20;
    const long edge = 4 * count > HUGE_PAGE / 2 ? HUGE_PAGE : 64, bytes = round_up(4 * count + 1, edge);
    data = static_cast<float*>(aligned_alloc(edge, bytes));
    if (edge == HUGE_PAGE) madvise(data, bytes, MADV_HUGEPAGE);
    memset(data, 0, bytes);
  }
  Buffer(const Buffer&) = delete;
  ~Buffer() { free(data); }
};
