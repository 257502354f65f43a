"""Subclasses of torch's layers that take the cases they are faster at, and leave the rest to torch."""

from typing import Any

import torch
from torch import Tensor, nn

from xtreme.kernels.library import library
from xtreme.kernels.lstm import WINDOWS_PER_THREAD, LstmLayer

# Up to this width an LSTM's time goes to overhead at each step; above it, to matrix products.
_NARROW = 64


def use_fast_layers(model: nn.Module) -> None:
    """Swap classes in place. Weights and their names stay, so a checkpoint does not depend on this."""
    for module in model.modules():
        if fast := _FAST.get(type(module)):
            module.__class__ = fast


class FastLSTM(nn.LSTM):
    def forward(self, input: Any, hx: Any = None) -> Any:
        if not self._suits(input, hx):
            return super().forward(input, hx)
        sequence = (input.transpose(0, 1) if self.batch_first else input).float().contiguous()
        hx = hx or [sequence.new_zeros(self._state_shape(input))] * 2
        cells = zip(*(half.float().unbind() for half in hx), self.all_weights, strict=True)
        last, traced = [], torch.is_grad_enabled()
        for _ in range(self.num_layers):
            outputs = []
            for reverse in range(1 + self.bidirectional):
                hidden, cell, weights = next(cells)
                output, *state = LstmLayer.apply(reverse, traced, sequence, hidden, cell, *weights)
                outputs.append(output)
                last.append(state)
            sequence = torch.cat(outputs, dim=2) if self.bidirectional else outputs[0]
        sequence = sequence.transpose(0, 1) if self.batch_first else sequence
        return sequence, tuple(torch.stack(half) for half in zip(*last, strict=True))

    def _state_shape(self, input: Tensor) -> tuple[int, int, int]:
        batch = input.shape[0 if self.batch_first else 1]
        return self.num_layers * (1 + self.bidirectional), batch, self.hidden_size

    def _suits(self, input: Any, hx: Any) -> bool:
        usual = self.bias and not self.proj_size and not (self.dropout and self.training)
        if not (usual and isinstance(input, Tensor) and input.dim() == 3 and input.numel()):
            return False
        # The kernel trusts what it is given. Anything amiss goes to torch, which says what is wrong.
        mixed, state = torch.is_autocast_enabled("cpu"), self._state_shape(input)
        for tensor in (input, *(hx or ())):
            if not (tensor.is_cpu and (tensor.dtype == torch.float32 or mixed)):
                return False
        if any(not weight.is_cpu or weight.dtype != torch.float32 for weight in self.parameters()):
            return False
        if input.shape[2] != self.input_size or any(half.shape != state for half in hx or ()):
            return False
        # A wide layer gains more from torch's products if they are in bf16, or have more threads.
        narrow, enough_windows = self.hidden_size <= _NARROW, WINDOWS_PER_THREAD * torch.get_num_threads()
        if not narrow and (mixed or state[1] < enough_windows):
            return False
        kernels = library()
        return kernels is not None and self.hidden_size % kernels.lanes() == 0


class FastConv1d(nn.Conv1d):
    """`conv_tbc` is a few plain products. It wins on an LSTM's outputs, which lie as it wants them, and for a
    single output channel, which oneDNN pads to a whole vector."""

    def forward(self, input: Tensor) -> Tensor:
        if not self._suits(input):
            return super().forward(input)
        assert self.bias is not None
        weight = self.weight.permute(2, 1, 0).contiguous()
        output = torch.conv_tbc(input.permute(2, 0, 1).contiguous(), weight, self.bias, len(weight) // 2)
        if output.requires_grad:
            output.register_hook(Tensor.contiguous)  # its backward pass takes no other layout
        return output.permute(1, 2, 0).contiguous()

    def _suits(self, input: Tensor) -> bool:
        usual = self.dilation == (1,) and self.groups == 1 and self.padding_mode == "zeros"
        centred = self.padding == "same" and self.kernel_size[0] % 2 == 1
        if not (usual and centred and self.bias is not None and input.dim() == 3):
            return False
        if not input.is_cpu or torch.is_autocast_enabled("cpu") or input.shape[1] != self.in_channels:
            return False
        return self.out_channels == 1 or input.permute(2, 0, 1).is_contiguous()


_FAST: dict[type[nn.Module], type[nn.Module]] = {nn.LSTM: FastLSTM, nn.Conv1d: FastConv1d}
