"""What the search learns from: simulated shots as pyramids of luma, each with its true blur."""

from dataclasses import dataclass

import cv2
import numpy as np

from .arrays import LUMA, Array, Random, chance, encode_srgb
from .camera import CLIPPED, Camera, Shot, draw_camera
from .clouds import Cloud, draw_cloud
from .poor_light import recorded
from .scenes import Scenes
from .spoiling import marked

SIDE, LEVELS = 384, 3
LIGHT_SHARE, NIGHT_SHARE, PRINT_SHARE = 0.78, 0.2, 0.24
MARKED_SHARE = 0.04
# A blur that varies is blended from so many PSFs each way.
NODES = 4
HALF_BAND = np.array([-1, 0, 9, 16, 9, 0, -1], np.float32) / 32


@dataclass(frozen=True)
class Pyramid:
    """Each level stacks the tones as shot, the sharp tones and the clipped share, and has a root-mean-square noise."""

    levels: list[Array]
    noises: list[float]
    cloud: Cloud
    is_light: bool


def convolved(scene: Array, cloud: Cloud, margin: int) -> Array:
    kernel = np.ascontiguousarray(cloud.taps(2 * margin + 1)[::-1, ::-1])
    return cv2.filter2D(scene, -1, kernel)[margin:-margin, margin:-margin]


def blurred_by(scene: Array, cloud: Cloud, margin: int) -> Array:
    if cloud.slopes is None:
        return convolved(scene, cloud, margin)
    total, pitch = np.zeros((SIDE, SIDE, 3), np.float32), SIDE // (NODES - 1)
    for y in range(0, SIDE + 1, pitch):
        for x in range(0, SIDE + 1, pitch):
            (top, bottom), (left, right) = ((max(0, at - pitch), min(SIDE, at + pitch)) for at in (y, x))
            share = np.outer(1 - abs(np.arange(top, bottom) - y) / pitch, 1 - abs(np.arange(left, right) - x) / pitch)
            part = convolved(
                scene[top:bottom + 2 * margin, left:right + 2 * margin],
                cloud.at(x - SIDE / 2, y - SIDE / 2),
                margin,
            )
            total[top:bottom, left:right] += share.astype(np.float32)[..., None] * part
    return total


def draw_pyramid(rng: Random, scenes: Scenes) -> Pyramid:
    cloud, is_light = draw_cloud(rng, SIDE), chance(rng, LIGHT_SHARE)
    corners = [cloud.at(x, y) for x in (-SIDE / 2, SIDE / 2) for y in (-SIDE / 2, SIDE / 2)]
    margin = int(max(np.abs(corner.middle).max() for corner in corners) + 3 * cloud.lens_sigma) + 2
    scene = scenes.light(rng, SIDE + 2 * margin, NIGHT_SHARE, PRINT_SHARE)
    if not is_light and chance(rng, 0.55):
        scene = np.maximum(encode_srgb(scene.clip(0, 1)), np.minimum(scene, 30))
    elif not is_light:
        # Linear values are stored with room for the highlights, so they are dark.
        scene = scene * np.float32(rng.uniform(0.4, 1))
    camera = draw_camera(rng) if is_light else Camera(1)
    blurred = blurred_by(scene, cloud, margin)
    shot = Shot(recorded(rng, blurred, camera, is_light), camera.develop(scene[margin:-margin, margin:-margin]), 0)
    clean = camera.develop(blurred)
    noise = np.sqrt(np.square(shot.stored) @ LUMA) - np.sqrt(np.square(clean) @ LUMA)
    shot = marked(rng, shot) if chance(rng, MARKED_SHARE) else shot
    # Squares stand in for light, in which colours add and pictures are reduced.
    planes = [
        np.square(shot.stored) @ LUMA,
        np.square(shot.truth) @ LUMA,
        (shot.stored >= CLIPPED).astype(np.float32) @ LUMA,
        noise,
    ]
    levels, noises = [], []
    for _ in range(LEVELS):
        levels.append(
            np.array([np.sqrt(planes[0].clip(0)), np.sqrt(planes[1].clip(0)), planes[2].clip(0, 1)], np.float16)
        )
        noises.append(max(1e-3, float(planes[3].std())))
        planes = [np.ascontiguousarray(cv2.sepFilter2D(plane, -1, HALF_BAND, HALF_BAND)[::2, ::2]) for plane in planes]
    return Pyramid(levels, noises, cloud, is_light)
