"""What happens to blurred light on its way into a file."""

from dataclasses import dataclass

import cv2
import numpy as np

from .arrays import LUMA, Array, Random, chance, encode_srgb, log_uniform, soften

# Samples from here up count as clipped, as in the restorer.
CLIPPED = 252.5 / 255


@dataclass(frozen=True)
class Camera:
    """A gamma of 0 is sRGB's curve, and one of 1 leaves the values as they were blurred."""

    gamma: float = 0
    contrast: float = 0
    black: float = 0
    shoulder: float = 0
    saturation: float = 0
    sharpening: float = 0
    sharpening_sigma: float = 1

    def develop(self, light: Array) -> Array:
        light = light.clip(0, None if self.shoulder else 1)
        if self.shoulder:
            over = (light - 0.5).clip(0)
            light = (light - over + over / (1 + self.shoulder * over)).clip(0, 1)
        tones = cv2.pow(light, 1 / self.gamma) if self.gamma else encode_srgb(light)
        if self.contrast:
            tones += self.contrast * tones * (1 - tones) * (2 * tones - 1)
        if self.black:
            tones = (tones - self.black) / (1 - self.black)
        if self.saturation:
            tones += self.saturation * (tones - (tones @ LUMA)[..., None])
        if self.sharpening:
            tones += self.sharpening * (tones - soften(tones, self.sharpening_sigma))
        return tones.clip(0, 1)


def draw_camera(rng: Random) -> Camera:
    def sometimes(probability: float, low: float, high: float) -> float:
        return rng.uniform(low, high) if chance(rng, probability) else 0

    gamma = rng.uniform(1.95, 2.45) if chance(rng, 0.8) else rng.uniform(1.5, 2.8)
    # Compact cameras and phones do everything harder.
    zeal = 2 if chance(rng, 0.25) else 1
    return Camera(0 if chance(rng, 0.3) else gamma, sometimes(0.75, 0, 0.4 * zeal), sometimes(0.15 * zeal, -0.03, 0.06),
                  sometimes(0.2 * zeal, 0.3, 1.7), sometimes(0.2 * zeal, -0.1, 0.3), sometimes(0.7, 0, 0.7 * zeal),
                  rng.uniform(0.7, 1.4))


def demosaiced(light: Array) -> Array:
    """One colour is sensed at each pixel, and the other two are interpolated."""
    mosaic = light[..., 1].copy()
    mosaic[::2, ::2], mosaic[1::2, 1::2] = light[::2, ::2, 0], light[1::2, 1::2, 2]
    roots = (np.sqrt(mosaic.clip(0, 1)) * 255 + 0.5).astype(np.uint8)
    return (cv2.cvtColor(roots, cv2.COLOR_BayerBG2RGB_VNG).astype(np.float32) / 255) ** 2


def sensed(rng: Random, light: Array, photons: float) -> Array:
    grain = rng.standard_normal(light.shape, np.float32)
    if chance(rng, 0.7):
        sigma = rng.uniform(0.35, 0.9)
        grain = soften(grain, sigma) * np.float32(max(1, 2.8 * sigma))
    if chance(rng, 0.3):
        grain += rng.uniform(0.3, 1) * (1.7 * grain.mean(2, keepdims=True) - grain)
    noisy = light + grain * np.sqrt((light.clip(0) + np.float32(log_uniform(rng, 0.001, 0.03))) / np.float32(photons))
    return demosaiced(noisy) if chance(rng, 0.08) else noisy


def quantised(tones: Array) -> Array:
    return (tones.clip(0, 1) * 255 + 0.5).astype(np.uint8)


def compressed(levels: Array, quality: int) -> Array:
    stream = cv2.imencode(".jpg", levels[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
    return cv2.imdecode(stream, cv2.IMREAD_COLOR)[..., ::-1]


def filed(rng: Random, tones: Array, jpeg_share: float) -> Array:
    """Denoised by a phone, perhaps, and compressed once or twice, with the blocks' grid anywhere."""
    levels = quantised(tones)
    if chance(rng, 0.15 * jpeg_share):
        levels = cv2.bilateralFilter(levels, 5, rng.uniform(6, 30), 2)
    for _ in range(chance(rng, jpeg_share) * (1 + chance(rng, 0.15))):
        quality = rng.integers(82, 99) if chance(rng, 0.65) else rng.integers(45, 82)
        top, left = rng.integers(16, size=2).tolist()
        padded = cv2.copyMakeBorder(levels, top, 0, left, 0, cv2.BORDER_WRAP)
        levels = compressed(padded, int(quality))[top:, left:]
    return levels.astype(np.float32) / 255


@dataclass(frozen=True)
class Shot:
    """Stored values from 0 to 1, and the root-mean-square noise in their luma."""

    stored: Array
    truth: Array
    noise: float


def shoot(rng: Random, sharp: Array, blurred: Array, is_light: bool) -> Shot:
    """With `is_light` a camera takes the picture. Otherwise the blurred values are stored, with white noise."""
    if is_light:
        camera = draw_camera(rng)
        photons = log_uniform(rng, 1500, 40000) if chance(rng, 0.8) else log_uniform(rng, 150, 1500)
        stored = filed(rng, camera.develop(sensed(rng, blurred, photons)), 0.85)
    else:
        camera = Camera(1)
        grain = log_uniform(rng, 0.001, 0.035) * rng.standard_normal(blurred.shape, np.float32)
        stored = filed(rng, blurred + grain, 0.3)
    error = (stored - camera.develop(blurred)) @ LUMA
    return Shot(stored, camera.develop(sharp), max(1e-3, float(np.sqrt(np.mean(error ** 2)))))
