"""The scout: it maps the size and the kind of a picture's blur, on a grid of 8×8 cells."""

from functools import lru_cache

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from .arrays import Random
from .scenes import Scenes
from .scout_samples import draw_case
from .spectra import frequencies
from .tensors import Batch, filtered, limited
from .unet import UNet

WIDTHS = (16, 32, 48)
# Detail is what a Gaussian of the first sigma removes. Contrast is its size under the second.
DETAIL_SIGMA, CONTRAST_SIGMA, LEAST_CONTRAST = 4.0, 8.0, 0.008
# Evidence fades out over this many pixels towards the crop's edges.
TAPER = 8
GRAIN_GAIN = 2.0
# The heads. The restorer does not read the PSF's stretch and shear, but they teach the network to see streaks.
SIZE, SCATTER, SHAKE, STRETCH, SHEAR = range(5)
# Drawing a case costs more than learning from it, so each comes back a few times, turned.
KEPT_CASES, NEW_CASES, BATCH = 4000, 3, 16


@lru_cache(maxsize=None)
def gaussian(sigma: float, side: int) -> Tensor:
    across, down = frequencies(side)
    return torch.from_numpy(np.exp(-2 * (np.pi * sigma) ** 2 * (across ** 2 + down ** 2)))


@lru_cache(maxsize=None)
def taper(side: int) -> Tensor:
    line = ((torch.minimum(torch.arange(side), torch.arange(side).flip(0)) - 1) / TAPER).clamp(0, 1)
    line = line * line * (3 - 2 * line)
    return (line[:, None] * line)[None, None]


def features_of(tones: Tensor, clipped: Tensor) -> Tensor:
    side = tones.shape[-1]
    window = taper(side)
    detail = tones - filtered(tones, gaussian(DETAIL_SIGMA, side))
    contrast = (filtered(window * detail ** 2, gaussian(CONTRAST_SIGMA, side)) + LEAST_CONTRAST ** 2).sqrt()
    grain = tones - sum(tones.roll(shift, axis) for shift in (-1, 1) for axis in (2, 3)) / 4
    across, down, falling, rising = ((tones.roll((y, x), (2, 3)) - tones.roll((-y, -x), (2, 3))).abs()
                                     for x, y in ((1, 0), (0, 1), (1, 1), (1, -1)))
    relative = torch.cat([detail, GRAIN_GAIN * grain, across + down, across - down, falling - rising], 1)
    return limited(torch.cat([relative * (window / contrast), 2 * tones - 1, 4 * contrast.sqrt() - 1,
                              window * (1 - 2 * clipped)], 1))


class Scout(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.net = UNet(8, 0, 1, WIDTHS)
        self.reading = nn.Conv2d(WIDTHS[2], WIDTHS[2], 3, padding=1)
        # The kernels take outputs in eights.
        self.heads = nn.Conv2d(WIDTHS[2], 8, 1)
        self.heads.weight.data *= 0.3

    def forward(self, features: Tensor) -> Tensor:
        with torch.autocast("cpu", enabled=self.training):
            reading = functional.relu(self.reading(self.net.encode(features, torch.ones(1, 1))[2]))
        return self.heads(reading.float())


def turned(rng: Random, case: Batch) -> Batch:
    """One of the square's eight symmetries."""
    axes, swaps = [axis for axis in (-1, -2) if rng.random() < 0.5], rng.random() < 0.5
    planes = {name: value.flip(axes).mT if swaps else value.flip(axes) for name, value in case.items()}
    stretch, shear = -1 if swaps else 1, (-1) ** len(axes)
    planes["shape"] = planes["shape"] * torch.tensor([1, stretch, shear]).view(3, 1, 1)
    planes["features"][3] *= stretch
    planes["features"][4] *= shear
    return planes


def losses_of(batch: Batch, heads: Tensor) -> dict[str, Tensor]:
    """The outermost cells lie in the taper, and are left out."""
    inner = np.s_[..., 1:-1, 1:-1]
    head, known = heads[inner].unbind(1), batch["in_focus"][inner][:, 0]
    size, stretch, shear = batch["shape"][inner].unbind(1)
    scaled = (head[SIZE] + 1 - size) * (1 - head[SCATTER]).exp()
    return {
        "size": (known * (functional.huber_loss(scaled, torch.zeros_like(scaled), "none") + head[SCATTER])).mean(),
        "shape": 2 * (known * ((head[STRETCH] - stretch) ** 2 + (head[SHEAR] - shear) ** 2)).mean(),
        "shake": 0.7 * functional.binary_cross_entropy_with_logits(
            head[SHAKE], batch["is_shake"][:, 0].expand_as(size), known * (size > 0)),
    }


class ScoutLessons:
    def __init__(self, scenes: Scenes) -> None:
        self.scenes = scenes
        self.cases: list[Batch] = []

    def draw(self, rng: Random) -> Batch:
        case = {name: torch.from_numpy(value) for name, value in draw_case(rng, self.scenes).items()}
        features = features_of(case.pop("tones")[None], case.pop("clipped")[None])
        return {**case, "features": features[0].bfloat16()}

    def loss(self, model: nn.Module, rng: Random, progress: float) -> tuple[Tensor, dict[str, float]]:
        self.cases = self.cases[-KEPT_CASES:] + [self.draw(rng) for _ in range(NEW_CASES if self.cases else 20 * BATCH)]
        cases = [turned(rng, self.cases[i]) for i in rng.integers(len(self.cases), size=BATCH)]
        batch = {name: torch.stack([case[name] for case in cases]) for name in cases[0]}
        losses = losses_of(batch, model(batch["features"]))
        return torch.stack(list(losses.values())).sum(), {name: float(loss) for name, loss in losses.items()}
