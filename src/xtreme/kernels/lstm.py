"""One direction of one LSTM layer, as a step of autograd around `lstm.cpp`."""

import ctypes
from typing import Any

import torch
from torch import Tensor
from torch.autograd.function import once_differentiable

from xtreme.kernels.library import address, library

# With fewer windows than this, a thread spends its time loading weights.
WINDOWS_PER_THREAD = 4


class _Layer(ctypes.Structure):
    """`Layer` in lstm.cpp."""

    _fields_ = (("sizes", ctypes.c_long * 6), ("tensors", ctypes.c_void_p * 9))

    @classmethod
    def of(cls, tensors: list[Any], reverse: bool, threads: int) -> Any:
        inputs, first_hidden = tensors[:2]
        sizes = (*inputs.shape, first_hidden.shape[1], reverse, threads)
        return ctypes.byref(cls(sizes, tuple(map(address, tensors))))


def _threads(batch: int) -> int:
    return max(min(torch.get_num_threads(), batch // WINDOWS_PER_THREAD), 1)


class LstmLayer(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, reverse: bool, traced: bool, *arguments: Tensor) -> tuple[Tensor, ...]:
        """The arguments are the inputs (steps, batch, features), both halves of the first state, and the layer's
        two weights and two biases. Returns the outputs and both halves of the last state."""
        kernels: Any = library()
        tensors = [tensor.contiguous() for tensor in arguments]
        inputs, (batch, hidden) = tensors[0], tensors[1].shape
        steps = len(inputs)
        outputs, last_cell = inputs.new_empty(steps, batch, hidden), inputs.new_empty(batch, hidden)
        trace = inputs.new_empty(steps, batch, 3 * hidden) if traced else None
        kernels.lstm_forward(
            _Layer.of([*tensors, outputs, trace], reverse, _threads(batch)), address(last_cell)
        )
        context.reverse = reverse
        context.save_for_backward(*tensors, outputs, trace)
        context.set_materialize_grads(False)
        return outputs, outputs[0 if reverse else -1].clone(), last_cell

    @staticmethod
    @once_differentiable
    def backward(
        context: Any, of_outputs: Tensor | None, *of_last: Tensor | None
    ) -> tuple[Tensor | None, ...]:
        kernels: Any = library()
        tensors = list(context.saved_tensors)
        inputs, first_hidden = tensors[:2]
        features, hidden, threads = inputs.shape[2], first_hidden.shape[1], _threads(len(first_hidden))
        of_outputs = None if of_outputs is None else of_outputs.contiguous()
        of_state = [
            torch.zeros_like(first_hidden)
            if half is None
            else half.clone(memory_format=torch.contiguous_format)
            for half in of_last
        ]
        of_inputs = torch.empty_like(inputs) if context.needs_input_grad[2] else None
        by_thread = inputs.new_empty(threads, hidden + features + 1, 4 * hidden)
        gradients = (ctypes.c_void_p * 5)(*map(address, (of_outputs, *of_state, of_inputs, by_thread)))
        kernels.lstm_backward(_Layer.of(tensors, context.reverse, threads), gradients)
        of_hidden_weight, of_input_weight, of_bias = by_thread.sum(0).split([hidden, features, 1])
        return (
            None,
            None,
            of_inputs,
            *of_state,
            of_input_weight.T,
            of_hidden_weight.T,
            of_bias[0],
            of_bias[0].clone(),
        )
