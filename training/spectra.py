"""PSFs in the frequency domain, and how far one is from another."""

from functools import lru_cache

import numpy as np
from scipy import fft

from .arrays import Array

# The Wiener filter through which a PSF's error is weighed.
WIENER_WEIGHT = 0.01
# A photograph's power falls as the frequency squared between these, in cycles a pixel.
SCENE_BAND = (0.02, 0.35)


def wrapped(taps: Array, side: int) -> Array:
    """The PSF on a periodic grid, with its centre at the origin."""
    line = (np.arange(len(taps)) - len(taps) // 2) % side
    places = (line[:, None] * side + line).ravel()
    return np.bincount(places, taps.ravel(), side * side).reshape(side, side).astype(np.float32)


def response_of(taps: Array, side: int) -> Array:
    return fft.rfft2(wrapped(taps, side))


def halved_response(response: Array) -> Array:
    """The blur between the means of 2×2 pixels."""
    taps = fft.irfft2(response)
    for _ in range(2):
        taps = (taps + (np.roll(taps, 1, 0) + np.roll(taps, -1, 0)) / 2)[::2].T
    return fft.rfft2(taps)


def convolve(planes: Array, response: Array) -> Array:
    """Circular convolution of a picture with its colours last."""
    return fft.irfft2(fft.rfft2(planes, axes=(0, 1)) * response[..., None], axes=(0, 1))


@lru_cache(maxsize=None)
def frequencies(side: int) -> tuple[Array, Array]:
    return fft.rfftfreq(side)[None].astype(np.float32), fft.fftfreq(side)[:, None].astype(np.float32)


@lru_cache(maxsize=None)
def scene_power(side: int) -> Array:
    """Sums to 1 over the half spectrum."""
    across, down = frequencies(side)
    squared = across ** 2 + down ** 2
    power = np.exp(-squared / SCENE_BAND[1] ** 2) / (squared + SCENE_BAND[0] ** 2)
    return power / power.sum()


def shift_of(across: float, down: float, side: int) -> Array:
    """The response that moves a picture by so many pixels."""
    u, v = frequencies(side)
    return (np.exp(-2j * np.pi * across * u) * np.exp(-2j * np.pi * down * v)).astype(np.complex64)


def offset_between(response: Array, other: Array) -> tuple[float, float]:
    """The move, across and down, that lays the PSF of `response` best over that of `other`."""
    side = len(response)
    match = fft.irfft2(scene_power(side) * other * response.conj())
    row, column = np.unravel_index(match.argmax(), match.shape)

    def peak(line: Array, at: int) -> float:
        before, here, after = line[at - 1], line[at], line[(at + 1) % side]
        return float((at + side // 2) % side - side // 2 + (before - after) / (2 * (before + after - 2 * here) - 1e-20))

    return peak(match[row], int(column)), peak(match[:, column], int(row))


def aligned(response: Array, other: Array) -> Array:
    return response * shift_of(*offset_between(response, other), len(response))


def mismatch_of(true: Array, assumed: Array) -> float:
    """The error that restoring with the assumed PSF adds, as a share of the scene's contrast."""
    power = np.abs(assumed) ** 2
    gain = power / (power + WIENER_WEIGHT) ** 2
    return float(np.sqrt((scene_power(len(true)) * gain * np.abs(true - assumed) ** 2).sum()))
