"""Sharp scenes as linear light: crops of photographs and drawings, by day and by night."""

from collections import deque
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Callable

import cv2
import numpy as np

from .arrays import LUMA, Array, Random, chance, decode_srgb, log_uniform, soften
from .drawing import SIDE, draw_print, draw_shapes, find_fonts, word

# Reducing a photograph gives it the density of detail that other cameras and subjects have.
SCALES = (1, 0.75, 0.55, 0.4)
# A drawing takes a quarter of a second. So this many are kept, and each is cropped until it is covered so often.
KEPT_DRAWINGS, COVERINGS = 200, 8
PRINT_SHARE, SHAPE_SHARE = 0.16, 0.17
NIGHT_SHARE = 0.28
LIGHT_OF_LEVEL = decode_srgb(np.arange(256, dtype=np.float32)[:, None] / 255)


def read_scaled(path: Path) -> list[Array]:
    picture = cv2.imread(str(path))
    return [cv2.resize(picture[..., ::-1], None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
            for scale in SCALES if picture is not None]


def read_photos(folder: Path) -> list[Array]:
    """Each at all of its scales."""
    with ThreadPoolExecutor() as threads:
        photos = [photo for scaled in threads.map(read_scaled, sorted(folder.glob("*.*"))) for photo in scaled]
    if not photos:
        raise SystemExit(f"{folder}: no pictures to train on")
    return photos


def fine_detail(crop: Array) -> float:
    return float(cv2.mean(np.abs(cv2.Laplacian(crop[..., 1], cv2.CV_16S)))[0])


def add_lamps(rng: Random, light: Array) -> Array:
    """Points, discs and tubes, from as bright as white to hundreds of times that."""
    lamps, side = np.zeros_like(light), len(light)
    count = int(1 + side ** 2 / 1e4 * log_uniform(rng, 0.5, 50))
    power = log_uniform(rng, 6, 400) / max(1, count / 4) ** 0.3
    tint = np.array([1, *rng.uniform((0.4, 0.1), 1)])
    for _ in range(count):
        x, y, radius = int(rng.integers(side)), int(rng.integers(side)), int(rng.choice([0, 0, 1, 1, 2, 4]))
        hue = rng.permutation(tint) if chance(rng, 0.15) else tint
        paint = (power * log_uniform(rng, 0.3, 3) / (1 + 3 * radius ** 2) * hue).tolist()
        if chance(rng, 0.08):
            across, down = rng.normal(0, 12, 2).astype(int).tolist()
            cv2.line(lamps, (x, y), (x + across, y + down), [value / 6 for value in paint], 1 + radius)
        else:
            cv2.circle(lamps, (x, y), radius, paint, -1)
    lamps = soften(lamps, rng.uniform(0.45, 0.9))
    if chance(rng, 0.4):
        lamps += rng.uniform(0, 0.15) * soften(lamps, rng.uniform(2, 4))
    return light + lamps


def add_sign(rng: Random, light: Array) -> Array:
    """Letters or a panel that are brighter than white all over, and must not be taken for a cluster of points."""
    cover, side = np.zeros(light.shape[:2], np.uint8), len(light)
    if chance(rng, 0.6):
        size = log_uniform(rng, 0.5, 2.2)
        cv2.putText(cover, word(rng).upper(), rng.integers((-10, 25), (side // 2, side)).tolist(), int(rng.integers(4)),
                    size, 255, 1 + int(size * rng.uniform(1, 5)), cv2.LINE_AA)
    else:
        box = rng.uniform(0, side, 2).tolist(), rng.uniform(4, side / 2, 2).tolist(), rng.normal(0, 20)
        cv2.fillConvexPoly(cover, cv2.boxPoints(box).astype(np.int32), 255, cv2.LINE_AA)
    tint = rng.permutation([1, *rng.uniform(0.1 if chance(rng, 0.4) else 0.7, 1, 2)])
    return light + cover[..., None] / 255 * log_uniform(rng, 1, 20) * tint


def lift_highlights(rng: Random, light: Array) -> Array:
    """Gives the brightest parts the light that the photograph's own camera clipped."""
    brightness = light @ LUMA
    knee, peak = np.quantile(brightness[::3, ::3], rng.uniform(0.6, 0.995)), brightness.max()
    share = ((brightness - knee) / (peak - knee + 0.05)).clip(0, 1)
    return light * (1 + log_uniform(rng, 1, 25) * share ** 2)[..., None]


class Drawings:
    def __init__(self, draw: Callable[[Random], Array]) -> None:
        self.draw = draw
        self.kept: deque[Array] = deque(maxlen=KEPT_DRAWINGS)

    def one_for(self, rng: Random, side: int) -> Array:
        if chance(rng, max(1 / (1 + len(self.kept)) ** 1.5, (side / SIDE) ** 2 / COVERINGS)):
            self.kept.append(self.draw(rng))
        return self.kept[rng.integers(len(self.kept))]


class Scenes:
    def __init__(self, folder: Path) -> None:
        self.photos = read_photos(folder)
        self.prints = Drawings(partial(draw_print, fonts=find_fonts()))
        self.shapes = Drawings(partial(draw_shapes, photos=self.photos[::len(SCALES)]))

    def crop(self, rng: Random, side: int, picture: Array) -> Array:
        lack = side - min(picture.shape[:2])
        if lack > 0:
            picture = cv2.copyMakeBorder(picture, 0, lack, 0, lack, cv2.BORDER_REFLECT)
        top, left = (rng.integers(length - side + 1) for length in picture.shape[:2])
        return picture[top:top + side, left:left + side]

    def stored(self, rng: Random, side: int, print_share: float) -> Array:
        """Of several crops of photographs the most detailed is taken: much of a portrait is out of focus."""
        draw = rng.random()
        if draw < print_share:
            crop = self.crop(rng, side, self.prints.one_for(rng, side))
            return np.rot90(crop) if chance(rng, 0.15) else crop
        if draw < print_share + SHAPE_SHARE:
            crop = self.crop(rng, side, self.shapes.one_for(rng, side))
        else:
            chosen = rng.integers(len(self.photos), size=rng.integers(1, 5))
            crop = max((self.crop(rng, side, self.photos[i]) for i in chosen), key=fine_detail)
        crop = np.rot90(crop[:, ::-1] if chance(rng, 0.5) else crop, int(rng.integers(4)))
        return crop[..., rng.permutation(3)] if chance(rng, 0.25) else crop

    def light(self, rng: Random, side: int, night_share: float = NIGHT_SHARE,
              print_share: float = PRINT_SHARE) -> Array:
        light = cv2.LUT(np.ascontiguousarray(self.stored(rng, side, print_share)), LIGHT_OF_LEVEL)
        if chance(rng, 0.5):
            # Edited photographs have more colour, and deeper blacks, than a camera gives.
            light += rng.uniform(0, 0.6) * ((light @ LUMA)[..., None] - light) + log_uniform(rng, 0.001, 0.05)
        if chance(rng, night_share):
            light *= log_uniform(rng, 0.015, 0.8)
            light = add_sign(rng, light) if chance(rng, 0.2) else light
            light = add_lamps(rng, light) if chance(rng, 0.7) else lift_highlights(rng, light)
        else:
            light *= log_uniform(rng, 0.7, 1.4) if chance(rng, 0.8) else log_uniform(rng, 0.1, 2.5)
            light = lift_highlights(rng, light) if chance(rng, 0.08) else light
        if chance(rng, 0.06):
            light = np.repeat((light @ LUMA)[..., None], 3, 2)
        return soften(light.astype(np.float32), rng.uniform(0.2, 0.55))
