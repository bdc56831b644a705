"""How far a round is from the truth. A PSF is known only up to a shift, so the truth is moved to meet it."""

from functools import lru_cache

import numpy as np
import torch
from torch import Tensor
from torch.fft import fftfreq, irfft2, rfft2, rfftfreq
from torch.nn import functional

from .clouds import Cloud
from .search import (
    ERROR,
    GAIN,
    LIGHT,
    NOISE,
    SCATTER,
    USUAL_NOISE,
    fading,
    near_origin,
    response_of,
    slopes_of,
    to_linear,
)
from .tensors import Batch, power_of

# A photograph's power falls as the frequency squared between these, in cycles a sample.
SCENE_BAND = (0.03, 0.4)
# Noise over the scene's power, in the Wiener filter that stands in for the restorer.
NOISE_POWER = 0.06
# Errors under these are as good as none.
LEAST_PSF_ERROR, LEAST_DISTANCE, LEAST_PICTURE_ERROR = 3e-4, 0.08, 3e-5
# The logarithm of a usual error of the PSF, which the head's reading is relative to.
USUAL_LOG_ERROR = -5.0
DECIBELS = 10 / np.log(10)


@lru_cache(maxsize=None)
def scene_power(side: int) -> Tensor:
    squares = fftfreq(side)[:, None] ** 2 + rfftfreq(side) ** 2
    return torch.exp(-squares / SCENE_BAND[1] ** 2) / (squares + SCENE_BAND[0] ** 2)


def best_shifts(match: Tensor) -> Tensor:
    """Where each of the square maps peaks, across and down from its middle, by a parabola."""
    side, every = match.shape[-1], torch.arange(len(match))
    best = match[:, 1:-1, 1:-1].flatten(1).argmax(1)
    x, y = best % (side - 2) + 1, torch.div(best, side - 2, rounding_mode="floor") + 1
    before, after = (torch.stack([match[every, y, x + step], match[every, y + step, x]], 1) for step in (-1, 1))
    bend = (before + after - 2 * match[every, y, x][:, None]).clamp(max=-1e-12)
    return torch.stack([x, y], 1) - side // 2 + (0.5 * (before - after) / bend).clamp(-0.5, 0.5)


def shifted(spectra: Tensor, shifts: Tensor) -> Tensor:
    side = spectra.shape[-2]
    across, down = (
        torch.exp(-2j * torch.pi * shifts[:, axis, None] * line)
        for axis, line in enumerate((rfftfreq(side), fftfreq(side)))
    )
    return spectra * (down[:, None, :, None] * across[:, None, None])


def total(planes: Tensor) -> Tensor:
    return planes.sum((1, 2, 3))


def picture_errors(made: Batch, blur: Tensor, sharp: Tensor, window: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The log errors as shot and of the latent image, and the cosine of the sketch with the true slopes."""
    weight = window.square()
    latent = torch.where((made["latent"] > 1) & (sharp > 0.97), sharp, made["latent"])
    before, after = (
        (total(error.square() * weight) / weight.sum() + LEAST_PICTURE_ERROR).log() for error in (blur, latent - sharp)
    )
    sketch, edges = made["sketch"], slopes_of(to_linear(sharp, made["curvature"])) * made["evenness"]
    return before, after, total(edges * sketch) * (total(edges.square()) * total(sketch.square()) + 1e-10).rsqrt()


def head_losses(reading: Tensor, answers: Tensor) -> tuple[Tensor, Batch]:
    """The gain's miss is taken to follow Laplace's distribution, whose scale the head gives too."""
    off = (reading[:, :SCATTER] - answers).abs()
    misses = {
        "error": off[:, ERROR],
        "noise": off[:, NOISE],
        "gain": off[:, GAIN],
        "light": functional.binary_cross_entropy_with_logits(
            2 * reading[:, LIGHT], answers[:, LIGHT], reduction="none"
        ),
    }
    return (
        0.5 * misses["error"]
        + misses["noise"]
        + misses["light"]
        + 0.3 * (misses["gain"] * (1 - reading[:, SCATTER]).exp() + reading[:, SCATTER])
    ), misses


def losses_of(
    state: Batch, made: Batch, truth: Batch, clouds: list[Cloud], progress: float
) -> tuple[Tensor, Tensor, Batch]:
    """The loss of each search, what its head should have read, and figures to print."""
    kernel, roots, reading = made["kernel"], made["roots"], made["reading"]
    own, side = kernel.shape[-1], state["tones"].shape[-1]
    response, scene = response_of(kernel, 2 * own), scene_power(2 * own)
    noise, share = NOISE_POWER / scene, scene / scene.sum()
    with torch.no_grad():
        shifts = best_shifts(near_origin(irfft2(response * truth["response"].conj() * scene), 2 * (own // 3))[:, 0])
        true = shifted(truth["response"], shifts)
        taps = torch.from_numpy(np.stack([cloud.taps(own, shift) for cloud, shift in zip(clouds, shifts.numpy())]))[
            :, None
        ]
        sharp = irfft2(shifted(truth["spectrum"], -shifts))

    def restoring_error(assumed: Tensor) -> Tensor:
        wiener = assumed.conj() * (power_of(assumed) + noise).reciprocal()
        return (total(share * (power_of(1 - wiener * true) + power_of(wiener) * noise)) + 2e-3).log()

    reblurring = (total(share * power_of(response - true)) + LEAST_PSF_ERROR).log()
    regret = restoring_error(response) - restoring_error(true)
    # Hellinger's distance. A root below zero is an empty tap, and is only gently kept near.
    distance = total((torch.where((roots < 0) & (taps < 1e-6), 0.05 * roots, roots) - taps.sqrt()).square())
    before, after, cosine = picture_errors(made, state["tones"] - truth["sharp"], sharp, fading(side, 0.6 * own))
    line = (torch.arange(own) - own // 2) / own
    drift = (kernel.sum(2)[:, 0] @ line).square() + (kernel.sum(3)[:, 0] @ line).square()

    gain = (before - after).detach()
    answers = torch.stack(
        [reblurring.detach() - USUAL_LOG_ERROR, (truth["noise"] / USUAL_NOISE).log(), truth["is_light"], gain], 1
    )
    head, misses = head_losses(reading, answers)
    # From the start, the loss on the restored picture would make every PSF a point, which is the safe answer.
    late = min(1.0, max(0.0, 4 * progress - 0.6))
    loss = (
        reblurring
        + 0.7 * (distance + LEAST_DISTANCE).log()
        + 1.2 * late * regret
        + (1 - 0.3 * late) * after
        + (0.6 - 0.5 * late) * (1.02 - cosine).log()
        + 3 * drift
        + head
    )
    figures = {
        "psf": DECIBELS * reblurring,
        "regret": DECIBELS * regret,
        "gain": DECIBELS * gain,
        "hellinger": distance,
        **{f"miss_{name}": miss for name, miss in misses.items()},
    }
    return loss, answers, figures


def truth_of(sharp: Tensor, cloud: Cloud, own: int, noise: float, is_light: bool) -> Batch:
    return {
        "sharp": sharp,
        "spectrum": rfft2(sharp),
        "noise": torch.tensor([noise]),
        "is_light": torch.tensor([float(is_light)]),
        "response": response_of(torch.from_numpy(cloud.taps(own))[None, None], 2 * own),
    }
