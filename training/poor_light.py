"""What real pictures suffer besides blur: clumped grain, denoising, codecs, and patterns that are not the scene's."""

import cv2
import numpy as np

from .arrays import Array, Random, chance, log_uniform, soften
from .camera import Camera, compressed, filed, quantised, sensed

GRAIN_SHARE, PASSED_ON_SHARE, PATTERN_SHARE = 0.27, 0.14, 0.04


def grainy(rng: Random, light: Array) -> Array:
    """Film, or a sensor at a high gain: specks and clumps, partly the same in all colours."""
    specks = rng.standard_normal(light.shape, np.float32)
    grain = soften(specks, log_uniform(rng, 0.4, 1.6))
    grain += np.float32(rng.uniform(0, 0.25) * chance(rng, 0.5)) * specks
    grain += np.float32(rng.uniform(0, 1)) * cv2.transform(grain, np.ones((3, 3), np.float32))
    variance = (light.clip(0) + np.float32(log_uniform(rng, 0.001, 0.03))) / np.float32(log_uniform(rng, 90, 2500))
    return light + grain / grain[::4, ::4].std() * np.sqrt(variance)


def patterned(rng: Random, tones: Array) -> Array:
    """A sensor's stripes, or the waves of moiré, a halftone screen or embossed paper."""
    side = len(tones)
    if chance(rng, 0.25):
        pattern = rng.standard_normal((1, side) if chance(rng, 0.5) else (side, 1))
    else:
        count, frequency, first = int(rng.integers(1, 4)), log_uniform(rng, 0.3, 2.5), rng.uniform(0, np.pi)
        line, bend = np.arange(side), cv2.resize(rng.normal(0, rng.uniform(0, 4), (4, 4)), (side, side))
        pattern = np.sum(
            [
                np.cos(frequency * (np.cos(angle) * line + np.sin(angle) * line[:, None]) + bend)
                for angle in first + np.pi * np.arange(count) / count
            ],
            0,
        )
    return tones + (log_uniform(rng, 0.003, 0.025) * pattern).astype(np.float32)[..., None]


def passed_on(rng: Random, tones: Array) -> Array:
    """Smoothed and sharpened again by a phone, then squeezed by a messenger or a video codec."""
    levels = quantised(tones)
    if chance(rng, 0.6):
        smooth = cv2.bilateralFilter(levels, 7, rng.uniform(10, 60), rng.uniform(1.2, 3))
        levels = cv2.addWeighted(smooth, (share := rng.uniform(0.6, 1)), levels, 1 - share, 0)
        levels = cv2.addWeighted(levels, 1 + (amount := rng.uniform(0, 0.8)), soften(levels, 1.3), -amount, 0)
    if chance(rng, 0.3):
        # WebP is a video codec's key frame: predicted blocks, and a filter over their edges.
        stream = cv2.imencode(".webp", levels, [cv2.IMWRITE_WEBP_QUALITY, int(rng.integers(30, 90))])[1]
        levels = cv2.imdecode(stream, cv2.IMREAD_COLOR)
    else:
        levels = compressed(levels, int(rng.integers(55, 92)))
    return levels.astype(np.float32) / 255


def recorded(rng: Random, blurred: Array, camera: Camera, is_light: bool) -> Array:
    if chance(rng, GRAIN_SHARE if is_light else GRAIN_SHARE / 3):
        noisy = grainy(rng, blurred)
    elif is_light:
        noisy = sensed(rng, blurred, log_uniform(rng, 1000, 40000))
    else:
        noisy = blurred + np.float32(log_uniform(rng, 0.001, 0.03)) * rng.standard_normal(blurred.shape, np.float32)
    tones = camera.develop(noisy)
    tones = patterned(rng, tones) if chance(rng, PATTERN_SHARE) else tones
    tones = filed(rng, tones, 0.85 if is_light else 0.4)
    return passed_on(rng, tones) if chance(rng, PASSED_ON_SHARE) else tones
