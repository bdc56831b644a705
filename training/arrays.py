"""Small helpers for NumPy arrays that the simulator shares."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Random = np.random.Generator

LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def log_uniform(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def chance(rng: Random, probability: float) -> bool:
    return bool(rng.random() < probability)


def soften(values: Array, sigma: float) -> Array:
    return cv2.GaussianBlur(values, (0, 0), sigma)


def decode_srgb(stored: Array) -> Array:
    return np.where(stored <= 0.04045, stored / 12.92, cv2.pow((stored + 0.055) / 1.055, 2.4))


def encode_srgb(light: Array) -> Array:
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * cv2.pow(light, 1 / 2.4) - 0.055)
