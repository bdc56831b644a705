"""What the guide learns from: periodic crops, each with a PSF that may be wrong."""

import numpy as np

from .arrays import LUMA, Array, Random, chance, decode_srgb, encode_srgb, log_uniform
from .camera import CLIPPED, Camera, Shot, draw_camera
from .poor_light import recorded
from .psfs import POINT, draw_blur, misjudged
from .scenes import Scenes
from .spectra import aligned, convolve, halved_response, mismatch_of, response_of, shift_of, offset_between
from .spoiling import drift, marked, subject

LIGHT_SHARE = 0.84
SHAKE_SHARE = 0.6
EXACT_SHARE = 0.4
# How far the restorer's estimates of the noise and the mismatch may be off, in natural logarithms.
NOISE_SCATTER, MISMATCH_SCATTER = 0.3, 0.6
LEAST_MISMATCH = 0.05
# Noise that is not white hides among the scene's detail, so the guide is sometimes told only this share of it.
UNDERSTATED = (0.35, 1)


def hide_band(rng: Random, stored: Array) -> Array:
    """Replaces some rows or columns by a straight line, as beyond a picture's edge. Returns what is observed."""
    observed = np.ones(stored.shape[:2], np.float32)
    lines, seen = (stored, observed) if chance(rng, 0.5) else (stored.swapaxes(0, 1), observed.T)
    count = int(rng.integers(4, len(stored) // 4))
    if chance(rng, 0.5):
        lines, seen = lines[::-1], seen[::-1]
    share = np.linspace(0, 1, count + 2, dtype=np.float32)[1:-1, None, None]
    lines[:count], seen[:count] = (1 - share) * lines[-1] + share * lines[count], 0
    return observed


def draw_sample(rng: Random, scenes: Scenes, side: int, print_share: float) -> dict[str, Array]:
    is_light = chance(rng, LIGHT_SHARE)
    sharp = scenes.light(rng, side, print_share=print_share)
    if not is_light:
        sharp = np.maximum(encode_srgb(sharp.clip(0, 1)), np.minimum(sharp, 30))
    blur = draw_blur(rng, 0.45 * side, SHAKE_SHARE)
    assumed = true = response_of(blur.taps(), side)
    blurred, mismatch = convolve(sharp, true), 0.0
    if not chance(rng, EXACT_SHARE):
        amount = log_uniform(rng, 0.25, 1.9)
        assumed = response_of(misjudged(rng, blur, amount), side)
        assumed = assumed * shift_of(*offset_between(assumed, true), side)
        mismatch = mismatch_of(true, assumed)
        if chance(rng, 0.3):
            other = aligned(response_of(blur.varied(rng, 1.5 * amount).taps(), side), assumed)
            blurred += drift(rng, side) * (convolve(sharp, other) - blurred)
            mismatch = (mismatch + mismatch_of(other, assumed)) / 2
        elif chance(rng, 0.15):
            taps = POINT if chance(rng, 0.5) else draw_blur(rng, 0.3 * side, SHAKE_SHARE).taps()
            blurred += subject(rng, side) * (convolve(sharp, response_of(taps, side)) - blurred)
    camera = draw_camera(rng) if is_light else Camera(1)
    stored = recorded(rng, blurred, camera, is_light)
    noise = max(1e-3, float(np.sqrt(np.mean(((stored - camera.develop(blurred)) @ LUMA) ** 2))))
    shot = Shot(stored, camera.develop(sharp), noise * (rng.uniform(*UNDERSTATED) if chance(rng, 0.3) else 1))
    shot = marked(rng, shot) if chance(rng, 0.06) else shot
    stored = shot.stored.copy()
    observed = hide_band(rng, stored) if chance(rng, 0.15) else np.ones((side, side), np.float32)
    values, truth = (decode_srgb(tones) if is_light else tones for tones in (stored, shot.truth))
    return {
        "values": values.transpose(2, 0, 1),
        "truth": truth.transpose(2, 0, 1),
        "clipped": (stored >= CLIPPED).astype(np.float32).transpose(2, 0, 1) * observed,
        "observed": observed[None],
        "response": assumed[None],
        "half_response": halved_response(assumed)[None],
        "noise": np.array(shot.noise * np.exp(rng.normal(0, NOISE_SCATTER)), np.float32),
        "mismatch": np.array((mismatch + LEAST_MISMATCH) * np.exp(rng.normal(0, MISMATCH_SCATTER)), np.float32),
        "is_light": np.array(is_light, np.float32),
    }
