"""The scout: it maps the size and the kind of a picture's blur, on a grid of 8×8 cells."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from .tensors import fading, filtered, gaussian, limited
from .unet import UNet, in_low_precision

WIDTHS = (16, 32, 48)
# Detail is what a Gaussian of the first sigma removes. Contrast is its size under the second.
DETAIL_SIGMA, CONTRAST_SIGMA, LEAST_CONTRAST = 4.0, 8.0, 0.008
# Evidence fades out over this many pixels towards the crop's edges.
TAPER = 8
GRAIN_GAIN = 2.0
# The heads. The restorer does not read the PSF's stretch and shear, but they teach the network to see streaks.
SIZE, SCATTER, SHAKE, STRETCH, SHEAR = range(5)


def features_of(tones: Tensor, clipped: Tensor) -> Tensor:
    side = tones.shape[-1]
    window = fading(side, TAPER)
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
        with in_low_precision(self):
            reading = functional.relu(self.reading(self.net.encode(features, features.new_ones(1, 1))[2]))
        return self.heads(reading.float())
