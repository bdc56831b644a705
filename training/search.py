"""The search for the blur. A round sharpens a crop under the present PSF, correlates the two, and redraws the PSF.

The alternation is Cho and Lee's, "Fast motion deblurring", 2009. Learning both of its steps follows Schuler, Hirsch,
Harmeling and Schölkopf, "Learning to deblur", 2016. A PSF is a square with an even side, about the element side / 2.
"""

from functools import lru_cache
from typing import Any

import torch
from torch import Tensor, nn
from torch.fft import irfft2, rfft2
from torch.nn import functional

from .tensors import Batch, filtered, limited, power_of, squashed
from .unet import UNet

LATENT_WIDTHS, KERNEL_WIDTHS, HEAD_WIDTH = (32, 48, 64), (32, 32, 48), 96
# What the head reads off a round: the logarithms of the PSF's error and of the noise, the odds that light was blurred
# and not stored values, and the logarithm of the gain with that of its scatter. Each is about 0 for a usual shot.
ERROR, NOISE, LIGHT, GAIN, SCATTER = range(5)
USUAL_NOISE = 0.007
# Light is mostly the square of the tones. The rest is linear, like the toe of a camera's curve.
MOST_CURVATURE = 0.95
# Detail is what a Gaussian of the first sigma removes. Contrast and brightness are means under the second.
DETAIL_SIGMA, CONTRAST_SIGMA, LEAST_SLOPE = 4.0, 10.0, 0.006
# Evidence fades out towards the crop's edges, over this share of the PSF's side.
FADE_SHARE = 0.45
BRIGHTEST, MEMORY_LIMIT = 6.0, 8.0
# The share of the head's gradient that reaches the networks, whose first job is the PSF.
HEAD_SAY = 0.3
# The ridges of the two fits, each loose and firm, as shares of the mean power. The last is under a logarithm.
LOOSE_RIDGE, FIRM_RIDGE, SPECTRUM_FLOOR = 0.08, 0.8, 0.01


def response_of(taps: Tensor, side: int) -> Tensor:
    half = taps.shape[-1] // 2
    if taps.requires_grad:
        return Transform.apply(
            functional.pad(taps, (0, side - 2 * half, 0, side - 2 * half)).roll((-half, -half), (-2, -1))
        )
    plane, ends = taps.new_zeros(*taps.shape[:-2], side, side), (slice(-half, None), slice(half))
    for i, rows in enumerate(ends):
        for j, columns in enumerate(ends):
            plane[..., rows, columns] = taps[..., ends[1 - i], ends[1 - j]]
    return rfft2(plane)


def near_origin(plane: Tensor, side: int) -> Tensor:
    """The lags from −side / 2 on, of a periodic plane."""
    half = side // 2
    rows = torch.cat([plane[..., -half:, :], plane[..., :half, :]], -2)
    return torch.cat([rows[..., -half:], rows[..., :half]], -1)


class Correlations(torch.autograd.Function):
    """The near lags of two fits' cross-correlations, then of their autocorrelations, each summed over both slopes.

    The planes are the sources of the two fits, and then their targets. PyTorch's own gradient takes thrice the time.
    """

    @staticmethod
    def forward(ctx: Any, *args: Any, **kwargs: Any) -> Tensor:
        planes, side = args
        spectra = rfft2(planes).unflatten(1, (2, 2, 2))
        ctx.save_for_backward(spectra)
        products = spectra.flip(1).mul_(spectra[:, :1].conj().resolve_conj())
        return near_origin(irfft2((products[:, :, :, 0] + products[:, :, :, 1]).flatten(1, 2)), side)

    @staticmethod
    def backward(ctx: Any, *slopes: Any) -> tuple[Any, None]:
        (spectra,) = ctx.saved_tensors
        cross, auto = response_of(slopes[0], spectra.shape[-2]).unflatten(1, (2, 2, 1)).unbind(1)
        sources, targets = spectra.unbind(1)
        by_sources = (targets * cross.conj().resolve_conj()).addcmul_(sources, auto + auto.conj())
        return irfft2(torch.cat([by_sources, sources * cross], 1).flatten(1, 2)), None


class Transform(torch.autograd.Function):
    """`rfft2`, whose gradient is an inverse real transform, where PyTorch's own is a complex one."""

    @staticmethod
    def forward(ctx: Any, *args: Any, **kwargs: Any) -> Tensor:
        return rfft2(args[0])

    @staticmethod
    def backward(ctx: Any, *slopes: Any) -> Tensor:
        halved = slopes[0].clone()
        halved[..., 1:-1] /= 2
        return irfft2(halved, norm="forward")


def slopes_of(plane: Tensor) -> Tensor:
    return torch.cat([plane.roll(-1, -1), plane.roll(-1, -2)], 1) - plane


def to_linear(tones: Tensor, curvature: Tensor) -> Tensor:
    return tones * (curvature * tones.abs() + (1 - curvature))


def from_linear(values: Tensor, curvature: Tensor) -> Tensor:
    half = (1 - curvature) / 2
    return values / (half + (half * half + curvature * values.abs()).sqrt())


def compressed(values: Tensor) -> Tensor:
    """Linear near 0, and a signed square root beyond."""
    return values * (values.abs() + 0.1).rsqrt()


@lru_cache(maxsize=None)
def fading(side: int, length: float) -> Tensor:
    line = ((torch.minimum(torch.arange(side), torch.arange(side).flip(0)) - 1) / length).clamp(0, 1)
    line = line * line * (3 - 2 * line)
    return line[:, None] * line


@lru_cache(maxsize=None)
def gaussian(sigma: float, side: int) -> Tensor:
    return torch.exp(
        -2 * (torch.pi * sigma) ** 2 * (torch.fft.fftfreq(side)[:, None] ** 2 + torch.fft.rfftfreq(side) ** 2)
    )


@lru_cache(maxsize=None)
def bohman(side: int) -> Tensor:
    """A lag window whose spectrum is positive."""
    lag = (torch.arange(side) - side // 2).abs() / (side // 2 + 1)
    line = (1 - lag) * torch.cos(torch.pi * lag) + torch.sin(torch.pi * lag) / torch.pi
    return line[:, None] * line


@lru_cache(maxsize=None)
def lifter(side: int) -> Tensor:
    """Drops the cepstrum's first terms, which hold the scene's own smooth spectrum."""
    squares = (side * torch.fft.fftfreq(side)) ** 2
    distance = squares[:, None] + squares
    return distance / (distance + 2)


def lag_spectra(lags: Tensor) -> Tensor:
    half = lags.shape[-1] // 2
    return rfft2(lags.roll((half, half), (-2, -1)))


def pooled(planes: Tensor) -> Tensor:
    return planes.sum((-2, -1), keepdim=True)


def mirrored(taps: Tensor) -> Tensor:
    return functional.pad(taps[..., 1:, 1:].flip(2, 3), (1, 0, 1, 0))


def kept(features: Tensor) -> Tensor:
    return functional.hardtanh(features, -MEMORY_LIMIT, MEMORY_LIMIT).permute(0, 2, 3, 1)


def first_reading() -> Tensor:
    """Before the first round: a large error, the usual noise, and light."""
    return torch.tensor([[2.0, 0, 2, 0, 0]])


@torch.no_grad()
def begin(tones: Tensor, clipped: Tensor, kernel: Tensor, reading: Tensor, is_full_size: bool) -> Batch:
    """The state at a new level, or in a new crop. Only the PSF and the head's reading are carried into it."""
    count, side, own = len(tones), tones.shape[-1], kernel.shape[-1]
    window = fading(side, FADE_SHARE * own)
    slopes = slopes_of(tones) * window
    weight = (window * window).expand_as(tones)
    wide = irfft2(
        rfft2(torch.cat([weight, weight * tones, slopes.square().sum(1, keepdim=True)], 1))
        * gaussian(CONTRAST_SIGMA, side)
    ).clamp(min=0)
    brightness, contrast = (wide[:, 1:] / (wide[:, :1] + 1e-3)).split(1, 1)
    unit = 3 * (contrast + LEAST_SLOPE**2).sqrt()
    lags = near_origin(irfft2(power_of(rfft2(slopes * unit.rsqrt())).sum(1, keepdim=True)), 2 * own)
    power = lag_spectra(lags * bohman(2 * own) / (lags[..., own, own, None, None] + 1e-12)).real
    return {
        "tones": tones,
        "clipped": clipped,
        "latent": tones,
        "unit": unit,
        "brightness": brightness,
        "base": irfft2(rfft2(tones) * gaussian(DETAIL_SIGMA, side)),
        "log_power": (power.clamp(min=0) + 1e-3).log(),
        "kernel": kernel,
        "reading": reading,
        "age": torch.zeros(count, 1),
        "is_full_size": torch.full((count, 1), float(is_full_size)),
        "latent_memory": torch.zeros(count, side // 2, side // 2, LATENT_WIDTHS[0]).bfloat16(),
        "kernel_memory": torch.zeros(count, own, own, KERNEL_WIDTHS[0]).bfloat16(),
    }


class Search(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.latent_net = UNet(9, 8, 7, LATENT_WIDTHS)
        self.kernel_net = UNet(12, 8, 9, KERNEL_WIDTHS, cell=1)
        self.head = nn.Sequential(
            nn.Linear(LATENT_WIDTHS[2] + KERNEL_WIDTHS[0] + KERNEL_WIDTHS[2] + 12, HEAD_WIDTH),
            nn.ReLU(),
            nn.Linear(HEAD_WIDTH, 5),
        )

    def sharpen(self, state: Batch, conditions: Tensor) -> Batch:
        """A new latent image, and the pairs of slopes that the PSF should turn into each other."""
        tones, latent, unit, base = (state[key] for key in ("tones", "latent", "unit", "base"))
        side, reading = tones.shape[-1], state["reading"][..., None, None]
        with torch.no_grad():
            window = fading(side, FADE_SHARE * state["kernel"].shape[-1])
            curvature = MOST_CURVATURE * torch.sigmoid(2 * reading[:, LIGHT, None])
            ridge = 0.004 + 1.5 * USUAL_NOISE * reading[:, NOISE, None].clamp(-2, 2.5).exp()
            response = response_of(state["kernel"], side)
            # One Fourier step from the picture itself, which forgets earlier PSFs, and one from the latent image.
            starts = to_linear(torch.cat([tones, latent], 1), curvature)
            residuals = starts[:, :1] - irfft2(rfft2(starts).mul_(response))
            residuals = residuals.addcmul_(state["clipped"], residuals.clamp(max=0), value=-1).mul_(window)
            inverse = response.conj() * (power_of(response) + torch.cat([2.5 * ridge, ridge], 1)).reciprocal()
            fresh, stepped = from_linear(starts + irfft2(rfft2(residuals).mul_(inverse)), curvature).split(1, 1)
            seen, step = starts[:, :1], stepped - latent
            unexplained = 4 * (tones - from_linear(seen - residuals[:, 1:], curvature))
            planes = limited(
                torch.cat(
                    [
                        torch.cat([tones - base, latent - base, fresh - base, 2 * step, unexplained], 1) / unit,
                        2 * tones - 1,
                        4 * unit.sqrt() - 1,
                        2 * state["clipped"],
                        (1 - window).expand_as(tones),
                    ],
                    1,
                )
            )
        out, memory, coarse = self.latent_net(planes, conditions, state["latent_memory"].permute(0, 3, 1, 2))
        gates, correction, drawn = out.split([5, 1, 2], 1)
        taken, *beliefs = squashed(gates).split(1, 1)
        latent = (latent + 0.5 * (taken * step + correction * unit)).clamp(-0.1, BRIGHTEST)
        # The tone curve's slope. Noise is about even in tones, and no one strong edge should speak for the crop.
        slope = 1.1 - curvature + 2 * curvature * state["brightness"]
        evenness = window / (slope * unit.sqrt())
        figures = (
            torch.cat(
                [
                    (planes[:, 4:5].square() * window).mean((2, 3)) + 1e-3,
                    ((latent.detach() - tones).square() * window).mean((2, 3)) * 1e3 + 1e-2,
                ],
                1,
            ).log()
            / 2
        )
        linear = to_linear(latent, curvature)
        # The latent image's slopes are fitted to those of what it leaves unexplained, and a sketch to the picture's.
        edges = slopes_of(linear)
        slopes = (
            edges,
            edges.addcmul(drawn, 0.5 * unit * slope),
            slopes_of(seen - filtered(linear, response)),
            slopes_of(seen),
        )
        pairs = [own * (belief * evenness) for own, belief in zip(slopes, beliefs)]
        return {
            "latent": latent,
            "pairs": torch.cat(pairs, 1),
            "sketch": pairs[1],
            "evenness": evenness,
            "curvature": curvature,
            "latent_memory": kept(memory),
            "summary": torch.cat([coarse.float().mean((2, 3)), figures], 1),
        }

    def evidence(self, pairs: Tensor, state: Batch) -> tuple[Tensor, Tensor]:
        """Maps on the PSF's grid, by least squares, and the logarithms of the two fits' energies."""
        kernel = state["kernel"]
        own, side = kernel.shape[-1], 2 * kernel.shape[-1]
        lags = Correlations.apply(pairs, side)
        energy = lags[:, 2:, own, own, None, None] + 1e-4
        windows = torch.stack([bohman(side) ** 0.25, bohman(side)]).repeat_interleave(2, 0)
        cross, auto = Transform.apply((lags * windows / energy.repeat(1, 2, 1, 1)).roll((own, own), (2, 3))).split(2, 1)
        auto = auto.real.clamp(min=0)
        with torch.no_grad():
            response = response_of(kernel, side)
            fitted = power_of(response) + SPECTRUM_FLOOR
            ripples = rfft2(irfft2((state["log_power"] - fitted.log()).to(response.dtype)) * lifter(side))
            spectral = near_origin(irfft2(torch.cat([ripples * response / fitted, ripples], 1)), own)
        loose, firm = (auto + LOOSE_RIDGE).reciprocal(), (auto + FIRM_RIDGE).reciprocal()
        maps = near_origin(irfft2(torch.cat([cross * loose, cross * firm, response * (auto * loose)[:, 1:]], 1)), own)
        return torch.cat([maps, spectral], 1), energy[..., 0, 0].log()

    def redraw(self, kernel: Tensor, maps: Tensor, memory: Tensor, conditions: Tensor, latent_summary: Tensor) -> Batch:
        height = pooled(kernel * kernel)
        change, sketched, firm_change, firm_sketched, expected, pull, ripples = maps.split(1, 1)
        # A sketch has no known contrast, so its maps are brought to the PSF's own norm.
        sketched, firm_sketched, expected = (
            own * (pooled(own * own) * height + 1e-12).rsqrt() for own in (sketched, firm_sketched, expected)
        )
        roots = (kernel / height).sqrt()
        proposed = compressed((kernel + change) / height)
        planes = torch.cat(
            [
                2 * roots,
                2 * proposed,
                mirrored(roots),
                torch.ones_like(kernel),
                *map(
                    compressed,
                    [
                        4 * change / height,
                        12 * firm_change / height,
                        2 * sketched,
                        2 * firm_sketched,
                        4 * (sketched - expected),
                        2 * mirrored(sketched),
                        0.1 * pull * height**-0.75,
                        4 * ripples,
                    ],
                ),
            ],
            1,
        )
        out, memory, coarse = self.kernel_net(limited(planes), conditions, memory.permute(0, 3, 1, 2))
        scaled, drawn, taken, traced = out[:, :4].split(1, 1)
        roots = (
            roots * (1 + 0.5 * scaled)
            + 0.25 * drawn
            + 0.5 * taken * (proposed - roots)
            + 0.25 * traced * compressed(sketched)
        )
        roots = roots * (pooled(functional.relu(roots).square()) + 1e-8).rsqrt()
        redrawn = functional.relu(roots).square() + 1e-12
        moved = 0.4 * (pooled((redrawn.detach().sqrt() - kernel.sqrt()).square()) + 1e-4).log().flatten(1) + 1
        summary = torch.cat([latent_summary, (memory * redrawn.detach()).sum((2, 3)), coarse.float().amax((2, 3))], 1)
        summary = torch.cat([torch.lerp(summary.detach(), summary, HEAD_SAY) / 2, conditions.detach(), moved], 1)
        return {
            "kernel": redrawn,
            "roots": roots,
            "summary": summary,
            "reading": self.head(summary),
            "kernel_memory": kept(memory),
        }

    def forward(self, state: Batch) -> tuple[Batch, Batch]:
        """The state after one more round, and what the losses need besides."""
        kernel, age = state["kernel"], state["age"]
        conditions = torch.cat(
            [
                (age == 0).float(),
                1 / (1 + age),
                0.4 * pooled(kernel * kernel).log().flatten(1) + 1,
                state["is_full_size"],
                (state["reading"][:, :3] / 2).clamp(-2, 2),
            ],
            1,
        )
        made = self.sharpen(state, conditions)
        maps, energies = self.evidence(made["pairs"], state)
        made |= self.redraw(
            kernel, maps, state["kernel_memory"], torch.cat([conditions, 0.3 * energies - 1.5], 1), made["summary"]
        )
        return {
            **state,
            **{key: made[key] for key in ("latent", "latent_memory", "kernel_memory")},
            "kernel": made["kernel"].detach(),
            "reading": made["reading"].detach(),
            "age": age + 1,
        }, made


def doubled(kernel: Tensor, side: int) -> Tensor:
    """The PSF for a picture of twice the size, about its centroid."""
    own = kernel.shape[-1]
    line = torch.arange(own).float()
    centroid = torch.stack([kernel.sum(2)[:, 0] @ line, kernel.sum(3)[:, 0] @ line], 1)
    steps = (torch.arange(side) - side // 2) / 2
    places = torch.stack(torch.meshgrid(steps, steps, indexing="xy"), -1) + ((2 * centroid).round() / 2)[:, None, None]
    taps = functional.grid_sample(kernel, 2 * places / (own - 1) - 1, align_corners=True) + 1e-12
    return taps / pooled(taps)
