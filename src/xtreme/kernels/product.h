// Matrix products on one thread, from tiles that are summed in registers.
#pragma once
#include "vectors.h"

constexpr long CACHE_LINE = 16;  // floats
constexpr long TILE_ROWS = 6, PANEL = 2 * LANES;  // twelve sums, which leaves AVX2 four registers to load into

struct Matrix {
  const float* data;
  long row, column;  // strides
  Matrix from(long i, long j) const { return {data + i * row + j * column, row, column}; }
};

// Copies `rows` of a right-hand factor into panels of PANEL columns, each `depth` rows long.
static void pack(Matrix b, long rows, long columns, float* panels, long depth) {
  if (b.column == 1) {
    for (long k = 0; k < rows; k++)
      for (long j = 0; j < columns; j += PANEL)
        copy(panels + j * depth + k * PANEL, b.from(k, j).data, least(PANEL, columns - j));
    return;
  }
  for (long j = 0; j < columns; j++)
    for (long k = 0; k < rows; k++) panels[j / PANEL * PANEL * depth + k * PANEL + j % PANEL] = *b.from(k, j).data;
}

template <int ROWS, int VECTORS>
static void tile(Matrix a, const float* panel, const float* next, long pace, long depth,
                 float* c, long stride, long columns, bool add) {
  Floats sums[ROWS][VECTORS] = {};
  const float* left = a.data;
#pragma GCC unroll 4
  for (long k = 0; k < depth; k++, panel += PANEL, left += a.column, next += pace) {
    __builtin_prefetch(next, 0, 2);
#pragma GCC unroll 6
    for (int i = 0; i < ROWS; i++)
#pragma GCC unroll 2
      for (int v = 0; v < VECTORS; v++) sums[i][v] += left[i * a.row] * at(panel + v * LANES);
  }
#pragma GCC unroll 6
  for (int i = 0; i < ROWS; i++)
#pragma GCC unroll 2
    for (int v = 0; v < VECTORS; v++) {
      float* to = c + i * stride + v * LANES;
      Floats sum = sums[i][v];
      if (columns >= (v + 1) * LANES) at(to) = add ? at(to) + sum : sum;
      else for (long j = 0; j < columns - v * LANES; j++) to[j] = add ? to[j] + sum[j] : sum[j];
    }
}

// Up to TILE_ROWS rows of `a` times one panel.
INLINE void any_tile(long rows, Matrix a, const float* panel, const float* next, long pace, long depth,
                     float* c, long stride, long columns, bool add) {
  static constexpr decltype(&tile<1, 1>) tiles[2][TILE_ROWS] = {
      {tile<1, 1>, tile<2, 1>, tile<3, 1>, tile<4, 1>, tile<5, 1>, tile<6, 1>},
      {tile<1, 2>, tile<2, 2>, tile<3, 2>, tile<4, 2>, tile<5, 2>, tile<6, 2>}};
  tiles[columns > LANES][least(rows, TILE_ROWS) - 1](a, panel, next, pace, depth, c, stride, columns, add);
}

// Memory that the next step needs. Asked for a little before each tile, it arrives while the CPU multiplies.
struct Lookahead {
  struct { const float *next, *end; } spans[4];
  long count = 0;

  void add(const float* data, long length) { spans[count++] = {data, data + length}; }
  void fetch(long lines) {
    for (; lines && count; lines--) {
      auto& span = spans[count - 1];
      __builtin_prefetch(span.next, 0, 2);
      if ((span.next += CACHE_LINE) >= span.end) count--;
    }
  }
};

// c = a b, or c += a b, where b is packed and a has few enough rows to stay in the cache.
INLINE void times_panels(Matrix a, long rows, const float* panels, long depth, long columns, float* c, long stride, bool add,
                         Lookahead* ahead = nullptr) {
  // The tiles of one panel each fetch a part of the next, which a wide layer's weights are too large to keep at hand.
  const long tiles = round_up(rows, TILE_ROWS) / TILE_ROWS, pace = round_up(PANEL, tiles) / tiles;
  for (long j = 0; j < columns; j += PANEL) {
    const float *panel = panels + j * depth, *next = panel + PANEL * depth;
    for (long i = 0, height; i < rows; i += height) {
      if (ahead) ahead->fetch(depth / 4);
      // Two tiles of four rows keep the CPU busier than one of six and one of two.
      height = rows - i == 8 ? 4 : least(rows - i, TILE_ROWS);
      any_tile(height, a.from(i, 0), panel, next, pace, depth, c + i * stride + j, stride, columns - j, add);
      next += pace * depth;
    }
  }
}

// The sum of the outer products of the rows of two matrices, which is the transpose of one times the other.
struct OuterProducts {
  static constexpr long BLOCK = 96;
  long columns;
  Buffer left, right;

  OuterProducts(long most_rows, long columns)
      : columns(columns), left(BLOCK * most_rows), right(most_rows * round_up(columns, PANEL)) {}

  // `a` is (rows, width), `b` is (rows, columns) and `c` is (width, columns).
  void sum(Matrix a, Matrix b, long rows, long width, float* c, bool add) {
    pack(b, rows, columns, right.data, rows);
    for (long i = 0; i < width; i += BLOCK) {
      // Copied together, since rows far apart would all fall into a few sets of the cache.
      long high = least(BLOCK, width - i);
      for (long k = 0; k < rows; k++) copy(left.data + k * high, a.from(k, i).data, high);
      times_panels({left.data, 1, high}, high, right.data, rows, columns, c + i * columns, columns, add);
    }
  }
};
