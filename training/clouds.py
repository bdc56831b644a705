"""A blur as a weighted cloud of points, which can be drawn at any scale, shift and place in the frame."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Array, Random, chance, log_uniform, soften
from .psfs import PATH_STEPS, Aperture, Softness, draw_shake, wander

SHARP_SHARE, SHAKE_SHARE, DISC_SHARE = 0.04, 0.7, 0.2
LONGEST_SHAKE, WIDEST_DISC = 96, 20
# In a long exposure a hand keeps coming back to its aim, and the path ties itself in knots.
KNOT_SHARE = 0.35
# A shake along lines of print or the horizon shows little but its ends.
LEVEL_SHARE = 0.13
# A Gaussian under this sigma moves no light to the next tap.
LEAST_SIGMA = 0.3


@dataclass(frozen=True)
class Cloud:
    """The points lie at `middle` in the frame's middle, and move by `slopes[axis]` for each pixel away from it."""

    middle: Array
    weights: Array
    slopes: Array | None = None
    lens_sigma: float = 0

    def at(self, across: float, down: float) -> "Cloud":
        if self.slopes is None:
            return self
        return replace(self, middle=self.middle + across * self.slopes[0] + down * self.slopes[1], slopes=None)

    def mapped(self, matrix: Array, scale: float = 1) -> "Cloud":
        return Cloud(scale * matrix @ self.middle, self.weights, None, scale * self.lens_sigma)

    def reach(self) -> float:
        return float(np.abs(self.middle[:, self.weights > 0.05 * self.weights.max()]).max() + 1.5 * self.lens_sigma)

    def taps(self, side: int, shift: Array | None = None) -> Array:
        """About the element `side // 2`."""
        places = self.middle + side // 2 + (0 if shift is None else shift[:, None])
        fractions, whole = np.modf(places.clip(0, side - 1.001))
        (u, v), first = fractions, (whole[1] * side + whole[0]).astype(int)
        corners = np.concatenate([first, first + 1, first + side, first + side + 1])
        shares = (np.stack([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v]) * self.weights).ravel()
        taps = np.bincount(corners, shares, side * side).reshape(side, side).astype(np.float32)
        return soften(taps, self.lens_sigma) if self.lens_sigma > LEAST_SIGMA else taps


def cloud_of(taps: Array, oversampling: int) -> Cloud:
    rows, columns = np.nonzero(taps > 1e-3 * taps.max())
    weights = taps[rows, columns]
    return Cloud((np.stack([columns, rows]) - len(taps) // 2) / oversampling, weights / weights.sum())


def draw_path(rng: Random, frame: int) -> Cloud:
    """A hand's shake, which may also roll the camera or move it forward."""
    extent = (
        log_uniform(rng, 3, 11)
        if chance(rng, 0.15)
        else log_uniform(rng, 10, 45 if chance(rng, 0.6) else LONGEST_SHAKE)
    )
    path = draw_shake(rng, extent).path
    if chance(rng, KNOT_SHARE * extent / (extent + 20)):
        path = path + rng.uniform(0.1, 0.6) * extent * wander(rng, log_uniform(rng, 6, 20))
        path = path * extent / np.ptp(path, axis=1).max()
    elif chance(rng, 0.2):
        path = path + rng.uniform(0, 0.05) * extent * wander(rng, log_uniform(rng, 3, 10))
    if chance(rng, LEVEL_SHARE):
        path = path[np.argsort(-np.ptp(path, axis=1))] * np.array([[1], [rng.uniform(0.05, 0.35)]])
    path = path - path.mean(1, keepdims=True)
    slopes = None
    if chance(rng, 0.35):
        turn, zoom = wander(rng, log_uniform(rng, 12, 50)).cumsum(1) + rng.normal(size=(2, 2)) @ path * 30 / extent
        most = min(8.0, extent * log_uniform(rng, 0.06, 0.6)) / (frame / 2)
        turn, zoom = (
            share * most * (line - line.mean()) / np.ptp(line)
            for line, share in ((turn, 1), (zoom, rng.uniform(0, 0.6) * chance(rng, 0.3)))
        )
        slopes = np.array([[zoom, turn], [-turn, zoom]])
    return Cloud(path, np.full(PATH_STEPS, 1 / PATH_STEPS), slopes, rng.uniform(0.4, 1.6) if chance(rng, 0.22) else 0)


def draw_defocus(rng: Random, frame: int) -> Cloud:
    radius = log_uniform(rng, 1.2, 8 if chance(rng, 0.5) else WIDEST_DISC)
    oversampling = 4 if radius < 4 else 2 if radius < 10 else 1
    disc = Aperture(radius * oversampling, angle=rng.uniform(0, np.pi))
    cloud = cloud_of((disc.varied(rng, 1) if chance(rng, 0.35) else disc).taps(), oversampling)
    slant = rng.normal(0, 0.22, 2).clip(-0.4, 0.4) / (frame / 2)
    return replace(
        cloud,
        slopes=slant[:, None, None] * cloud.middle if oversampling > 1 and chance(rng, 0.25) else None,
        lens_sigma=rng.uniform(0.4, 1.2) if chance(rng, 0.15) else 0,
    )


def draw_cloud(rng: Random, frame: int) -> Cloud:
    draw = rng.random()
    if draw < SHARP_SHARE:
        return Cloud(np.zeros((2, 1)), np.ones(1))
    if draw < SHARP_SHARE + SHAKE_SHARE:
        return draw_path(rng, frame)
    if draw < SHARP_SHARE + SHAKE_SHARE + DISC_SHARE:
        return draw_defocus(rng, frame)
    squash = rng.uniform(0.5, 1) if chance(rng, 0.3) else 1
    return cloud_of(Softness(2 * log_uniform(rng, 0.7, 4), squash, rng.uniform(0, np.pi)).taps(), 2)
