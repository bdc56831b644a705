"""What the scout learns from: grey crops, with the size and the kind of their blur in each cell."""

import cv2
import numpy as np

from .arrays import LUMA, Array, Random, chance, encode_srgb, log_uniform, soften
from .camera import CLIPPED, Camera, Shot, draw_camera, shoot
from .psfs import POINT, Shake, draw_blur
from .scenes import Scenes
from .spectra import convolve, response_of
from .spoiling import drift, marked, subject

SIDE = 96
# The scene reaches this far past the crop, so that light from outside it comes in, as in a real picture.
MARGIN = 6
LONGEST = 42
CELL = 8
LIGHT_SHARE, SHAKE_SHARE, SHARP_SHARE = 0.85, 0.65, 0.22
# Telling a streak from a light that is a line is the hard case.
NIGHT_SHARE = 0.35
# Large blurs are looked at reduced, which all but removes noise and compression.
REDUCED_SHARE = 0.3
LEAST_SPREAD = 0.5
# Where the finest slopes are under this share of those at half size, the photograph was itself out of focus.
LEAST_CRISPNESS = 1.32
FAINT_SLOPE = 0.004


def cells_of(plane: Array) -> Array:
    return cv2.resize(np.ascontiguousarray(plane), (SIDE // CELL,) * 2, interpolation=cv2.INTER_AREA)


def in_focus(truth: Array) -> Array:
    """1 for the cells whose truth is sharp or flat. The others have a blur that no label knows of."""
    fine, coarse = (np.sqrt(soften(cells_of(cv2.Sobel(plane, -1, 1, 0, ksize=1) ** 2
                                            + cv2.Sobel(plane, -1, 0, 1, ksize=1) ** 2), 1.2))
                    for plane in (truth, soften(truth, 1)))
    return ((fine > LEAST_CRISPNESS * coarse) | (coarse < FAINT_SLOPE)).astype(np.float32)


def shape_of(taps: Array) -> Array:
    """The log of the PSF's size; and how long it is against its width, along an axis and along a diagonal."""
    line = np.arange(len(taps)) - len(taps) // 2
    across, down, both = taps.sum(0) @ line ** 2, taps.sum(1) @ line ** 2, line @ taps @ line
    total = across + down
    return np.array([np.log(LEAST_SPREAD + np.sqrt(total)), (across - down) / (total + 0.5), 2 * both / (total + 0.5)])


def reduced_shot(rng: Random, sharp: Array, blurred: Array, is_light: bool) -> Shot:
    """Clipping came before the reduction, so a thin streak may be cut off well under white."""
    drawn = draw_camera(rng)
    camera = Camera(drawn.gamma, drawn.contrast, drawn.black, drawn.shoulder) if is_light else Camera(1)
    if chance(rng, 0.5):
        blurred = blurred - (blurred - 1).clip(0)
        blurred = blurred + (blurred > 0.6) * (soften(blurred, 0.5) - blurred)
    noise = log_uniform(rng, 0.001, 0.006)
    grain = 1.5 * noise * rng.standard_normal(blurred.shape, np.float32)
    return Shot((camera.develop(blurred) + grain).clip(0, 1), camera.develop(sharp), noise)


def draw_case(rng: Random, scenes: Scenes) -> dict[str, Array]:
    whole, is_light = SIDE + 2 * MARGIN, chance(rng, LIGHT_SHARE)
    sharp = scenes.light(rng, whole, NIGHT_SHARE)
    if not is_light:
        sharp = np.maximum(encode_srgb(sharp.clip(0, 1)), np.minimum(sharp, 30))
    blur = None if chance(rng, SHARP_SHARE) else draw_blur(rng, LONGEST, SHAKE_SHARE)
    psfs = [blur.taps() if blur else POINT]
    blurred = convolve(sharp, response_of(psfs[0], whole)) if blur else sharp
    core, share = np.s_[MARGIN:-MARGIN, MARGIN:-MARGIN], np.zeros((SIDE // CELL,) * 2, np.float32)
    if blur and chance(rng, 0.2):
        drifts = chance(rng, 0.4)
        psfs.append(blur.varied(rng, rng.uniform(0.3, 1.2)).taps() if drifts else POINT)
        blend = (drift if drifts else subject)(rng, whole)
        blurred += blend * (convolve(sharp, response_of(psfs[1], whole)) - blurred)
        share = cells_of(blend[core][..., 0])
    shot = (reduced_shot if chance(rng, REDUCED_SHARE) else shoot)(rng, sharp[core], blurred[core], is_light)
    focus = in_focus(shot.truth @ LUMA)
    shot = marked(rng, shot) if chance(rng, 0.08) else shot
    first, last = (shape_of(taps)[:, None, None] for taps in (psfs[0], psfs[-1]))
    return {
        "tones": (shot.stored @ LUMA)[None],
        "clipped": ((shot.stored >= CLIPPED).astype(np.float32) @ LUMA)[None],
        "shape": (first + share * (last - first)).astype(np.float32),
        "in_focus": focus[None],
        "is_shake": np.full((1, 1, 1), isinstance(blur, Shake), np.float32),
    }
