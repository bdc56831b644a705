"""The pointwise and Fourier steps that both networks share. The WASM kernels do the same."""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from .arrays import Array

Batch = dict[str, Tensor]

# Where the tone curve turns from a line into a square root: near black for light, and at white for stored values.
LIGHT_KNEE, STORED_KNEE = 0.004, 1.0
# No input of a network is larger, however bright a light is.
FEATURE_LIMIT = 6.0
# In tones: some 1,600 times white.
BRIGHTEST = 40.0


def stacked(samples: list[dict[str, Array]]) -> Batch:
    return {key: torch.from_numpy(np.stack([sample[key] for sample in samples])).contiguous() for key in samples[0]}


def knee_of(is_light: Tensor) -> Tensor:
    return (STORED_KNEE + is_light * (LIGHT_KNEE - STORED_KNEE)).view(-1, 1, 1, 1)


def to_tones(values: Tensor, knee: Tensor) -> Tensor:
    """Odd, and 1 at white. In tones a camera's noise is about even."""
    return values * torch.rsqrt((values.abs() + knee) / (1 + knee))


def from_tones(tones: Tensor, knee: Tensor) -> Tensor:
    root = tones.clamp(0, BRIGHTEST) * (0.5 * torch.rsqrt(1 + knee))
    return 2 * root * (root + torch.sqrt(root * root + knee))


def squashed(value: Tensor) -> Tensor:
    """From 0 to 2, and 1 at 0. It needs only a square root, which rounds alike on every processor."""
    return 1 + value * torch.rsqrt(1 + value * value)


def positive(value: Tensor) -> Tensor:
    """Any positive number, and 1 at 0."""
    return (value + torch.sqrt(1 + value * value)).square()


def limited(planes: Tensor) -> Tensor:
    """Clamps in place. The gradient passes as if it had not, which saves time."""
    planes.data.clamp_(-FEATURE_LIMIT, FEATURE_LIMIT)
    return planes


def power_of(spectrum: Tensor) -> Tensor:
    return spectrum.real ** 2 + spectrum.imag ** 2


class Filter(torch.autograd.Function):
    """Circular convolution. Its gradient takes half the time of PyTorch's own for a real FFT."""

    @staticmethod
    def forward(ctx: Any, *args: Any, **kwargs: Any) -> Tensor:
        planes, response = args
        spectrum = torch.fft.rfft2(planes)
        ctx.save_for_backward(spectrum, response)
        return torch.fft.irfft2(spectrum * response)

    @staticmethod
    def backward(ctx: Any, *slopes: Any) -> tuple[Any, Any]:
        spectrum, response = ctx.saved_tensors
        slope, by_planes, by_response = torch.fft.rfft2(slopes[0]), None, None
        if ctx.needs_input_grad[0]:
            by_planes = torch.fft.irfft2(slope * response.conj())
        if ctx.needs_input_grad[1]:
            by_response = slope * spectrum.conj() / slopes[0][0, 0].numel()
            by_response[..., 1:-1] *= 2
            by_response = by_response if response.is_complex() else by_response.real
        return by_planes, by_response


def filtered(planes: Tensor, response: Tensor) -> Tensor:
    return Filter.apply(planes, response)


def clipped_error(tones: Tensor, truth: Tensor) -> Tensor:
    """Past white nothing more is seen, so an excess there is no error, and elsewhere it counts only gently."""
    excess = (tones - 1).clamp(min=0)
    return tones - excess - truth + (truth < 1) * (0.3 * excess / (1 + excess))
