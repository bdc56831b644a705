"""What departs from one blur: parts at another depth, and marks that were never blurred."""

import cv2
import numpy as np

from .arrays import Array, Random, chance, soften
from .camera import Shot
from .drawing import word


def drift(rng: Random, side: int) -> Array:
    """A periodic ramp from 0 to 1 and back, along which one PSF turns into another."""
    wave = (0.5 + 0.5 * np.cos(2 * np.pi * (np.arange(side) / side + rng.random()))).astype(np.float32)
    return np.broadcast_to(wave[:, None] if chance(rng, 0.5) else wave, (side, side))[..., None]


def subject(rng: Random, side: int) -> Array:
    """The coverage of something that stands before the rest."""
    mask = np.zeros((side, side), np.uint8)
    shape = rng.uniform(0, side, 2).tolist(), rng.uniform(0.2 * side, side, 2).tolist(), rng.uniform(0, 180)
    cv2.ellipse(mask, shape, 1, -1)
    return soften(mask.astype(np.float32), rng.uniform(0.6, 2))[..., None]


def marked(rng: Random, shot: Shot) -> Shot:
    """Hot pixels, dust or a stamp. They stay in the truth: the restorer is to leave them as they are."""
    side = len(shot.stored)
    cover = np.zeros((side, side), np.uint8)
    if chance(rng, 0.5):
        for x, y in rng.integers(side, size=(rng.integers(1, 8), 2)).tolist():
            cv2.circle(cover, (x, y), int(rng.choice([0, 0, 0, 1, 2])), 255, -1)
    else:
        cv2.putText(cover, f"{word(rng)} {rng.integers(9999)}", rng.integers((-20, 10), side - 20).tolist(),
                    int(rng.integers(5)), rng.uniform(0.4, 1), 255, int(rng.integers(1, 3)),
                    cv2.LINE_AA if chance(rng, 0.5) else cv2.LINE_8)
    paints = np.array([[1, 1, 1], [1, 1, 1], [0, 0, 0], [1, rng.uniform(0.4, 1), 0.1], rng.random(3)], np.float32)
    paint, share = paints[rng.integers(len(paints))], cover[..., None].astype(np.float32) / 255
    stored, truth = (picture + share * (paint - picture) for picture in (shot.stored, shot.truth))
    return Shot(stored, truth, shot.noise)
