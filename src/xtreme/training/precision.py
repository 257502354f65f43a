"""What keeps a GPU's arithmetic sound: true fp32, and the operators that 16 bits break."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import product
from typing import Any

import torch
from torch import Tensor
from torch.overrides import TorchFunctionMode
from torch.utils._pytree import tree_map_only

# cuDNN runs recurrent layers in fp16 under any autocast, where their gradients overflow or vanish.
# cuFFT has no bf16, and fp16 only for powers of two.
_FRAGILE = {
    *(torch.lstm, torch.gru, torch.rnn_tanh, torch.rnn_relu),
    *(torch.fft.fft, torch.fft.ifft, torch.fft.rfft, torch.fft.irfft),
}
# Leaves fp16 room for gradients sixty times the loss, and ten million times smaller.
_SCALED_LOSS = 1024
_LARGEST_SCALE = 2**16
# What `fp32_precision` of torch.backends can be set for, from the widest to the narrowest.
_TF32_SCOPES = [("generic", "all"), *product(("cuda", "mkldnn"), ("all", "matmul", "conv", "rnn"))]
_set_precision = torch._C._set_fp32_precision_setter


@contextmanager
def exact_cudnn() -> Iterator[None]:
    """By default cuDNN rounds fp32 to TF32's ten bits, and may pick kernels whose results vary."""
    cudnn = torch.backends.cudnn
    with ExitStack() as afterwards:
        # torch has an old and a new way to ask for TF32, and refuses to report the old one once they disagree.
        products = _reported(torch.get_float32_matmul_precision, "highest")
        layers = _reported(lambda: cudnn.allow_tf32, True)
        for scope in _TF32_SCOPES:
            afterwards.callback(_set_precision, *scope, torch._C._get_fp32_precision_getter(*scope))
            _set_precision(*scope, "none")  # or the scopes within would report this one's value as their own
        afterwards.callback(torch.set_float32_matmul_precision, products)
        torch.set_float32_matmul_precision("highest")
        for name, before, during in (
            ("allow_tf32", layers, False),
            ("benchmark", cudnn.benchmark, False),
            ("deterministic", cudnn.deterministic, True),
        ):
            afterwards.callback(setattr, cudnn, name, before)
            setattr(cudnn, name, during)
        yield


def _reported(setting: Callable[[], Any], default: Any) -> Any:
    try:
        return setting()
    except RuntimeError:
        return default


class FragileInFp32(TorchFunctionMode):
    """Inside, those operators leave autocast, in whichever model they stand."""

    def __torch_function__(
        self, function: Callable[..., Any], types: Any, arguments: Any = (), options: Any = None
    ) -> Any:
        if function not in _FRAGILE:
            return function(*arguments, **(options or {}))
        arguments, options = tree_map_only(Tensor, _widened, (arguments, options or {}))
        with torch.autocast("cuda", enabled=False):
            return function(*arguments, **options)


def suit_scale_to(loss: Tensor, scaler: Any) -> None:
    """A scaler starts high and skips each step that overflows. With a summed loss, that is the first twenty."""
    size = abs(float(loss.detach()))
    if 0 < size < math.inf:
        scale = min(2.0 ** round(math.log2(_SCALED_LOSS / size)), _LARGEST_SCALE)
        scaler.load_state_dict(scaler.state_dict() | {"scale": scale})


def _widened(tensor: Tensor) -> Tensor:
    return tensor.float() if tensor.dtype in (torch.float16, torch.bfloat16) else tensor
