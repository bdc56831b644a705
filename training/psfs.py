"""Blurs as cameras make them, and the wrong versions of them that an estimate gives.

A PSF is a square with an odd side, about its middle element, and sums to 1.
"""

from dataclasses import dataclass, replace
from typing import Union

import cv2
import numpy as np
from scipy import ndimage

from .arrays import Array, Random, chance, log_uniform, soften

POINT = np.ones((1, 1), np.float32)
PATH_STEPS = 256
OVERSAMPLING = 4


def normalised(taps: Array) -> Array:
    total = taps.sum()
    return (taps / total).astype(np.float32) if total > 0 else POINT


def wander(rng: Random, smoothness: float, rows: int = 2) -> Array:
    """Smooth random curves of unit variance."""
    curves = ndimage.gaussian_filter1d(rng.normal(size=(rows, PATH_STEPS)), smoothness, axis=1)
    return curves * np.sqrt(2 * np.sqrt(np.pi) * smoothness)


@dataclass(frozen=True)
class Shake:
    """The camera's path, and how long it dwells at each step."""

    path: Array
    dwell: Array

    def taps(self) -> Array:
        path = self.path - np.average(self.path, axis=1, weights=self.dwell)[:, None]
        reach = int(np.abs(path).max()) + 2
        side, whole = 2 * reach + 1, np.floor(path + reach).astype(int)
        u, v = path + reach - whole
        first = whole[1] * side + whole[0]
        places = np.concatenate([first, first + 1, first + side, first + side + 1])
        shares = np.concatenate([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v]) * np.tile(self.dwell, 4)
        return normalised(np.bincount(places, shares, side * side).reshape(side, side))

    def varied(self, rng: Random, amount: float) -> "Shake":
        extent = np.ptp(self.path, axis=1).max()
        path = (np.eye(2) + amount * rng.normal(0, min(0.2, 1.5 / (extent + 1e-6) + 0.04), (2, 2))) @ self.path
        path = path + amount * rng.uniform(0, 0.9) * wander(rng, log_uniform(rng, 8, 50))
        dwell = self.dwell * np.exp(amount * rng.uniform(0, 0.6) * wander(rng, log_uniform(rng, 3, 30), 1)[0])
        if chance(rng, 0.3):
            dwell[:int(PATH_STEPS * min(0.5, amount * rng.uniform(0, 0.25)))] = 0
        return Shake(path, dwell)


@dataclass(frozen=True)
class Aperture:
    """Defocus: a disc or a polygon, perhaps squashed, and with a bright or a dim rim."""

    radius: float
    squash: float = 1
    angle: float = 0
    blades: int = 0
    rim: float = 0

    def taps(self) -> Array:
        side = 2 * int(np.ceil(self.radius * max(1, self.squash) * 1.1)) + 1
        line = ((np.arange(side * OVERSAMPLING) + 0.5) / OVERSAMPLING - side / 2).astype(np.float32)
        place = (line[None] + 1j * line[:, None]) * np.complex64(np.exp(1j * self.angle))
        distance = np.hypot(place.real, place.imag / self.squash) / self.radius
        if self.blades:
            sector = 2 * np.pi / self.blades
            distance *= np.cos(np.angle(place) % sector - sector / 2) / np.cos(sector / 3)
        fine = ((distance <= 1) * (1 + self.rim * distance ** 2)).astype(np.float32)
        return normalised(cv2.resize(fine, (side, side), interpolation=cv2.INTER_AREA))

    def varied(self, rng: Random, amount: float) -> "Aperture":
        return replace(self, radius=self.radius * np.exp(amount * rng.normal(0, 0.06 + 0.25 / self.radius)),
                       squash=self.squash * np.exp(amount * rng.normal(0, 0.06)), angle=self.angle,
                       blades=int(rng.integers(5, 10)) if chance(rng, 0.3 * amount) else self.blades,
                       rim=max(-0.9, self.rim + amount * rng.normal(0, 0.6)))


@dataclass(frozen=True)
class Softness:
    """A Gaussian, with a share of its light in a glow of thrice the width."""

    sigma: float
    squash: float = 1
    angle: float = 0
    glow: float = 0

    def taps(self) -> Array:
        reach = int(np.ceil(self.sigma * max(1, self.squash) * (6 if self.glow else 3.2)))
        line = np.arange(-reach, reach + 1)
        place = (line[None] + 1j * line[:, None]) * np.exp(1j * self.angle) / self.sigma
        squared = place.real ** 2 + (place.imag / self.squash) ** 2
        return normalised((1 - self.glow) * np.exp(-squared / 2) + self.glow / 9 * np.exp(-squared / 18))

    def varied(self, rng: Random, amount: float) -> "Softness":
        return replace(self, sigma=self.sigma * np.exp(amount * rng.normal(0, 0.15)),
                       squash=self.squash * np.exp(amount * rng.normal(0, 0.12)))


Blur = Union[Shake, Aperture, Softness]


def draw_shake(rng: Random, extent: float) -> Shake:
    velocity = wander(rng, log_uniform(rng, 7, 50)) + rng.normal(0, rng.uniform(0, 1.2), (2, 1))
    if chance(rng, 0.1):
        velocity = np.ones(PATH_STEPS) * (np.array([[1.0], [0]]) if chance(rng, 0.2) else rng.normal(size=(2, 1)))
    elif chance(rng, 0.35):
        # A hand rests, and jerks.
        velocity = velocity * np.exp(rng.uniform(0, 1.2) * wander(rng, 25, 1))
    path = velocity.cumsum(1)
    path -= path.mean(1, keepdims=True)
    return Shake(path * extent / np.ptp(path, axis=1).max(), np.ones(PATH_STEPS))


def draw_blur(rng: Random, longest: float, shake_share: float) -> Blur:
    """A blur of at most about `longest` pixels across."""
    if chance(rng, shake_share):
        return draw_shake(rng, log_uniform(rng, 3 if chance(rng, 0.35) else longest / 4.5, longest))
    if chance(rng, 0.65):
        disc = Aperture(log_uniform(rng, 1.2, longest / 4), angle=rng.uniform(0, np.pi))
        return disc.varied(rng, 1) if chance(rng, 0.35) else disc
    return Softness(log_uniform(rng, 0.7, longest / 14), rng.uniform(0.5, 1) if chance(rng, 0.3) else 1,
                    rng.uniform(0, np.pi), rng.uniform(0, 0.4) if chance(rng, 0.3) else 0)


def widened(taps: Array, sigma: float) -> Array:
    return normalised(soften(np.pad(taps, int(2.5 * sigma + 1)), sigma))


def spread_of(taps: Array) -> float:
    """The root-mean-square distance from the centre."""
    line = (np.arange(len(taps)) - len(taps) // 2) ** 2
    return float(np.sqrt((taps.sum(0) + taps.sum(1)) @ line))


def misjudged(rng: Random, blur: Blur, amount: float) -> Array:
    """What an estimate of the blur may look like. At an `amount` of 1 it is plainly rough."""
    if isinstance(blur, Aperture) and chance(rng, 0.15 * amount):
        return Softness(blur.radius * rng.uniform(0.35, 0.6)).taps()
    taps = blur.varied(rng, amount * rng.uniform(0.3, 1)).taps()
    if not isinstance(blur, Shake) and chance(rng, 0.7):
        return taps
    if chance(rng, 0.55):
        taps = widened(taps, 0.3 + amount * rng.uniform(0, 0.7))
    if chance(rng, 0.4):
        taps = taps * np.exp(amount * rng.uniform(0, 0.5) * rng.normal(size=taps.shape))
    if chance(rng, 0.3):
        taps = (taps - min(0.5, amount * rng.uniform(0, 0.25)) * taps.max()).clip(0)
    if chance(rng, 0.3):
        haze = soften(taps, 3) * (soften(rng.normal(size=taps.shape), 0.8) - 0.2).clip(0)
        taps = normalised(taps) + amount * rng.uniform(0, 0.25) * haze / (haze.sum() + 1e-9)
    return normalised(taps)
