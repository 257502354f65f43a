// One direction of one LSTM layer. Each thread takes some of the batch's windows through the whole sequence,
// so threads never wait for each other between steps. Gates are in torch's order: input, forget, cell, output.
#include "product.h"

extern "C" long lanes() { return LANES; }

// `lstm.py` has the same fields. Tensors are contiguous, with time first, and `hidden` is a multiple of LANES.
struct Layer {
  long steps, batch, features, hidden, reverse, threads;
  const float* inputs;                         // (steps, batch, features)
  const float *first_hidden, *first_cell;      // (batch, hidden)
  const float *input_weight, *hidden_weight;   // (4 hidden, features), (4 hidden, hidden)
  const float *input_bias, *hidden_bias;       // (4 hidden)
  float* outputs;                              // (steps, batch, hidden)
  float* trace;                                // (steps, batch, 3 hidden): gates and cells; null without gradients

  long time(long step) const { return reverse ? steps - 1 - step : step; }
  long place(long window, long step) const { return time(step) * batch + window; }
  float* traced(long window, long step) const { return trace + (step * batch + window) * 3 * hidden; }
  long first_window(long thread) const { return batch * thread / threads; }
  // A step multiplies one row, [hidden, input, 1], by both weights and the bias at once.
  long joined() const { return hidden + features + 1; }
};

struct Gradients {
  const float* outputs;  // null where only the last state was used
  float *hidden, *cell;  // of the last state on entry, and of the first on return
  float* inputs;         // null if not needed
  float* weights;        // (threads, joined, 4 hidden), to be summed over the threads
};

// Gates lie between -1 and 1, so two fit into 32 bits with an error of 2e-5. That saves a third of the memory.
constexpr float GATE_SCALE = 32767;

INLINE Integers to_fixed(Floats gate) { return (Integers)(gate * GATE_SCALE + 12582912.0f) & 0xFFFF; }
INLINE Floats two_gates(Floats high, Floats low) { return (Floats)(to_fixed(high) << 16 | to_fixed(low)); }
INLINE Floats high_gate(Floats both) { return __builtin_convertvector((Integers)both >> 16, Floats) * (1 / GATE_SCALE); }
INLINE Floats low_gate(Floats both) { return high_gate((Floats)((Integers)both << 16)); }

// An odd number of cache lines, so that the rows of a tile do not evict each other.
INLINE long spaced(long width) { return round_up(width, CACHE_LINE) | CACHE_LINE; }

static void forward_windows(const Layer layer, const float* weights, long first, long rows, float* last_cell) {
  const long H = layer.hidden, F = layer.features, width = spaced(layer.joined()), gates_width = spaced(4 * H);
  Buffer joined(rows * width), gates(rows * gates_width);
  float* cells = last_cell + first * H;
  copy(cells, layer.first_cell + first * H, rows * H);
  for (long r = 0; r < rows; r++) {
    copy(joined.data + r * width, layer.first_hidden + (first + r) * H, H);
    joined.data[r * width + H + F] = 1;
  }
  for (long step = 0; step < layer.steps; step++) {
    for (long r = 0; r < rows; r++) copy(joined.data + r * width + H, layer.inputs + layer.place(first + r, step) * F, F);
    times_panels({joined.data, width, 1}, rows, weights, layer.joined(), 4 * H, gates.data, gates_width, false);
    // In two passes: short loops let the CPU overlap more of their long chains of arithmetic.
    for (long r = 0; r < rows; r++)
      for (long j = 0; j < H; j += LANES) {
        float* gate = gates.data + r * gates_width + j;
        Floats input = sigmoid(at(gate)), forget = sigmoid(at(gate + H));
        Floats candidate = hyperbolic_tangent(at(gate + 2 * H)), output = sigmoid(at(gate + 3 * H));
        Floats cell = forget * at(cells + r * H + j) + input * candidate;
        at(cells + r * H + j) = cell;
        at(gate) = output;
        if (layer.trace) {
          float* trace = layer.traced(first + r, step) + j;
          at(trace) = two_gates(input, forget);
          at(trace + H) = two_gates(candidate, output);
          at(trace + 2 * H) = cell;
        }
      }
    for (long r = 0; r < rows; r++)
      for (long j = 0; j < H; j += LANES) {
        Floats hidden = at(gates.data + r * gates_width + j) * hyperbolic_tangent(at(cells + r * H + j));
        at(joined.data + r * width + j) = hidden;
        at(layer.outputs + layer.place(first + r, step) * H + j) = hidden;
      }
  }
}

extern "C" void lstm_forward(const Layer* layer, float* last_cell) {
  const long H = layer->hidden, F = layer->features, depth = layer->joined();
  Buffer weights(depth * 4 * H), bias(4 * H);
  for (long j = 0; j < 4 * H; j++) bias.data[j] = layer->input_bias[j] + layer->hidden_bias[j];
  pack({layer->hidden_weight, 1, H}, H, 4 * H, weights.data, depth);
  pack({layer->input_weight, 1, F}, F, 4 * H, weights.data + H * PANEL, depth);
  pack({bias.data, 0, 1}, 1, 4 * H, weights.data + (H + F) * PANEL, depth);
#pragma omp parallel for num_threads(layer->threads)
  for (long thread = 0; thread < layer->threads; thread++) {
    long first = layer->first_window(thread);
    forward_windows(*layer, weights.data, first, layer->first_window(thread + 1) - first, last_cell);
  }
}

// One window's step backwards: fills the gradients of the gates' arguments, and moves the cell's a step back.
INLINE void gate_gradients(const Layer& layer, const Gradients& of, long window, long step, float* gates) {
  const long H = layer.hidden;
  const float* trace = layer.traced(window, step);
  const float* earlier_cell = step ? layer.traced(window, step - 1) + 2 * H : layer.first_cell + window * H;
  for (long j = 0; j < H; j += LANES) {
    Floats input = high_gate(at(trace + j)), forget = low_gate(at(trace + j));
    Floats candidate = high_gate(at(trace + H + j)), output = low_gate(at(trace + H + j));
    Floats squashed = hyperbolic_tangent(at(trace + 2 * H + j)), hidden = at(of.hidden + window * H + j);
    if (of.outputs) hidden += at(of.outputs + layer.place(window, step) * H + j);
    Floats cell = at(of.cell + window * H + j) + hidden * output * (1 - squashed * squashed);
    at(gates + j) = cell * candidate * input * (1 - input);
    at(gates + H + j) = cell * at(earlier_cell + j) * forget * (1 - forget);
    at(gates + 2 * H + j) = cell * input * (1 - candidate * candidate);
    at(gates + 3 * H + j) = hidden * squashed * output * (1 - output);
    at(of.cell + window * H + j) = cell * forget;
  }
}

static void backward_windows(const Layer layer, const Gradients of, const float* to_hidden, const float* to_inputs, long thread) {
  const long H = layer.hidden, F = layer.features, width = spaced(layer.joined()), gates_width = spaced(4 * H);
  const long first = layer.first_window(thread), rows = layer.first_window(thread + 1) - first;
  // The weights' gradient is summed over several steps at once, which makes its product deep enough to be fast.
  constexpr long SUMMED_ROWS = 192;
  const long capacity = rows * least(round_up(SUMMED_ROWS, rows) / rows, layer.steps);
  Buffer joined(capacity * width), gates(capacity * gates_width);
  OuterProducts products(capacity, 4 * H);
  float* weights = of.weights + thread * layer.joined() * 4 * H;
  bool begun = false;
  for (long step = layer.steps - 1, held = 0; step >= 0; step--) {
    for (long r = 0; r < rows; r++) {
      long window = first + r;
      gate_gradients(layer, of, window, step, gates.data + (held + r) * gates_width);
      float* row = joined.data + (held + r) * width;
      copy(row, step ? layer.outputs + layer.place(window, step - 1) * H : layer.first_hidden + window * H, H);
      copy(row + H, layer.inputs + layer.place(window, step) * F, F);
      row[H + F] = 1;
    }
    Lookahead ahead;
    if (step >= 2) {
      ahead.add(layer.inputs + layer.place(first, step - 1) * F, rows * F);
      ahead.add(layer.outputs + layer.place(first, step - 2) * H, rows * H);
      if (of.outputs) ahead.add(of.outputs + layer.place(first, step - 1) * H, rows * H);
      ahead.add(layer.traced(first, step - 2), rows * 3 * H);
    }
    Matrix newest{gates.data + held * gates_width, gates_width, 1};
    times_panels(newest, rows, to_hidden, 4 * H, H, of.hidden + first * H, H, false, &ahead);
    if (of.inputs) times_panels(newest, rows, to_inputs, 4 * H, F, of.inputs + layer.place(first, step) * F, F, false, &ahead);
    held += rows;
    if (held == capacity || step == 0) {
      products.sum({joined.data, width, 1}, {gates.data, gates_width, 1}, held, layer.joined(), weights, begun);
      held = 0, begun = true;
    }
  }
}

extern "C" void lstm_backward(const Layer* layer, const Gradients* gradients) {
  const long H = layer->hidden, F = layer->features;
  Buffer to_hidden(4 * H * round_up(H, PANEL)), to_inputs(4 * H * round_up(F, PANEL));
  pack({layer->hidden_weight, H, 1}, 4 * H, H, to_hidden.data, 4 * H);
  pack({layer->input_weight, F, 1}, 4 * H, F, to_inputs.data, 4 * H);
#pragma omp parallel for num_threads(layer->threads)
  for (long thread = 0; thread < layer->threads; thread++)
    backward_windows(*layer, *gradients, to_hidden.data, to_inputs.data, thread);
}
