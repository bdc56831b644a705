"""The restorer's convex solve, with a gradient. src/engine/routes/learned.ts poses the same problem."""

import math
from typing import Callable

import torch
from torch import Tensor
from torch.nn import functional

from .tensors import filtered

# The shares of the network's weight that hold each pixel of luma, and each band in which the guide is empty.
PIXEL_SHARE, BAND_SHARE = 0.4, 2.0
# A band's weight halves where the guide's coefficient is this many times the noise, over the root of the weight.
HALVING = 1.5
# The shares of a window's own energy, beside its neighbours', and of each next lower frequency's.
OWN_SHARE, PARENT_SHARE = 0.3, 0.03

LINES = torch.cos(math.pi * torch.outer(torch.arange(4), torch.arange(4) + 0.5) / 4)
LINES = LINES / LINES.norm(dim=1, keepdim=True)
BANDS = torch.einsum("ky,lx->klyx", LINES, LINES).reshape(16, 16)
NEIGHBOURS = torch.tensor([[0, 1, 0], [1, 0, 1], [0, 1, 0]]) * (1 - OWN_SHARE) / 4
NEIGHBOURS[1, 1] = OWN_SHARE

Operator = Callable[[Tensor], Tensor]


def accelerated(pull: Tensor, curved: Operator, length: Tensor, steps: int) -> Tensor:
    """Steps towards curved(change) = pull, each unknown with its own length."""
    change = ahead = pull * length
    for step in range(1, steps):
        before, change = change, torch.addcmul(ahead, pull - curved(ahead), length)
        ahead = torch.lerp(before, change, 1 + step / (step + 3))
    return change


def solved(pull: Tensor, curved: Operator, length: Tensor, steps: int) -> Tensor:
    """The gradient is the minimum's, by the implicit function theorem: one more solve, and no graph of the steps."""
    with torch.no_grad():
        change = accelerated(pull, curved, length, steps)
    if not pull.requires_grad:
        return change
    rest = pull - curved(change)
    rest.register_hook(lambda slope: accelerated(slope, curved, length, steps))
    return change + (rest - rest.detach())


def solved_chroma(pull: Tensor, weight: Tensor, fitted: Tensor, steps: int) -> Tensor:
    """Minimises ½ d·Hd − pull·d + ½ weight·d², where H is the filter `fitted`."""
    return solved(pull, lambda change: filtered(change, fitted) + weight * change, 1 / (1 + weight), steps)


def analysed(plane: Tensor) -> Tensor:
    """The DCT of every 4×4 window of square planes. A convolution to or from one channel takes five times as long."""
    windows = plane[:, 0].unfold(1, plane.shape[-1] - 3, 1).unfold(2, plane.shape[-1] - 3, 1)
    return torch.bmm(BANDS.expand(len(plane), 16, 16), windows.flatten(1, 2).flatten(2))


@torch.no_grad()
def energies_of(tones: Tensor) -> Tensor:
    own = analysed(tones).square().unflatten(2, (tones.shape[-1] - 3, -1))
    # The mean is no energy, and is not held.
    own[:, 0] = 0
    padded = functional.pad(own, (1, 1, 1, 1), "replicate")
    energies = functional.conv2d(padded, NEIGHBOURS.expand(16, 1, 3, 3), groups=16).unflatten(1, (4, 4))
    energies[:, 1:] += PARENT_SHARE * own.unflatten(1, (4, 4))[:, :-1]
    energies[:, :, 1:] += PARENT_SHARE * own.unflatten(1, (4, 4))[:, :, :-1]
    energies[:, 0, 0] = 1e30
    return energies.flatten(1, 2)


def solved_luma(pull: Tensor, weight: Tensor, fitted: Tensor, steps: int, tones: Tensor, noise: Tensor) -> Tensor:
    """The change is also held in the bands of the sliding DCT where the guide, whose grey is `tones`, is empty."""
    own = weight[..., 1:-2, 1:-2]
    held = BAND_SHARE / 16 / (energies_of(tones) / (HALVING * noise.view(-1, 1, 1, 1)) ** 2 + 1 / own)
    bound = PIXEL_SHARE * weight + BAND_SHARE * functional.avg_pool2d(functional.pad(own, (3, 3, 3, 3)), 4, 1)

    def curved(change: Tensor) -> Tensor:
        windows = torch.bmm(BANDS.T.expand(len(change), 16, 16), held.flatten(2) * analysed(change))
        bands = functional.fold(windows, (change.shape[2], change.shape[3]), 4)
        return filtered(change, fitted) + PIXEL_SHARE * weight * change + bands

    return solved(pull, curved, 1 / (1 + bound), steps)
