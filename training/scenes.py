"""Sharp scenes as linear light: crops of photographs and drawings, by day and by night."""

from pathlib import Path

import cv2
import numpy as np

from .arrays import LUMA, Array, Random, chance, decode_srgb, log_uniform, soften
from .drawing import draw_print, draw_shapes, find_fonts, word

# Reducing a photograph gives it the density of detail that other cameras and subjects have.
SCALES = (1, 0.75, 0.55, 0.4)
PRINTS, SHAPES = 200, 200
PRINT_SHARE, SHAPE_SHARE = 0.16, 0.17
NIGHT_SHARE = 0.28
LIGHT_OF_LEVEL = decode_srgb(np.arange(256, dtype=np.float32)[:, None] / 255)


def read_photos(folder: Path) -> list[Array]:
    pictures = (cv2.imread(str(path)) for path in sorted(folder.glob("*")) if path.is_file())
    photos = [np.ascontiguousarray(picture[..., ::-1]) for picture in pictures if picture is not None]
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


class Scenes:
    def __init__(self, folder: Path, seed: int) -> None:
        rng, photos, fonts = np.random.default_rng(seed), read_photos(folder), find_fonts()
        self.photos = [cv2.resize(photo, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
                       for photo in photos for scale in SCALES]
        self.prints = [draw_print(rng, fonts) for _ in range(PRINTS)]
        self.shapes = [draw_shapes(rng, photos) for _ in range(SHAPES)]

    def crop(self, rng: Random, side: int, pictures: list[Array]) -> Array:
        picture = pictures[rng.integers(len(pictures))]
        lack = side - min(picture.shape[:2])
        if lack > 0:
            picture = cv2.copyMakeBorder(picture, 0, lack, 0, lack, cv2.BORDER_REFLECT)
        top, left = (rng.integers(length - side + 1) for length in picture.shape[:2])
        return picture[top:top + side, left:left + side]

    def stored(self, rng: Random, side: int, print_share: float) -> Array:
        """Of several crops of photographs the most detailed is taken: much of a portrait is out of focus."""
        draw = rng.random()
        if draw < print_share:
            crop = self.crop(rng, side, self.prints)
            return np.rot90(crop) if chance(rng, 0.15) else crop
        if draw < print_share + SHAPE_SHARE:
            crop = self.crop(rng, side, self.shapes)
        else:
            crop = max((self.crop(rng, side, self.photos) for _ in range(rng.integers(1, 5))), key=fine_detail)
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
            light = add_sign(rng, light) if chance(rng, 0.45) else light
            light = add_lamps(rng, light) if chance(rng, 0.7) else lift_highlights(rng, light)
        else:
            light *= log_uniform(rng, 0.7, 1.4) if chance(rng, 0.8) else log_uniform(rng, 0.1, 2.5)
            light = lift_highlights(rng, light) if chance(rng, 0.08) else light
        if chance(rng, 0.06):
            light = np.repeat((light @ LUMA)[..., None], 3, 2)
        return soften(light.astype(np.float32), rng.uniform(0.2, 0.55))
