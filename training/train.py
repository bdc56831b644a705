"""The training loop. It runs for a given time, and can go on from its checkpoint."""

import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
import torch
from torch import Tensor, nn

from .arrays import Random
from .device import DEVICE, Batch, Replayed
from .optimiser import Optimiser
from .weights import write_weights

WARM_UP_STEPS = 200
# The rate is level at first, and falls to zero over this last share of the time.
FALLING_SHARE = 0.8
SAVING_SECONDS = 30


class Lessons(Protocol):
    def teach(self, rng: Random, progress: float) -> Batch:
        """Gives the model the gradient of a new batch, and returns figures to print. `progress` runs from 0 to 1."""


@dataclass(frozen=True)
class Course:
    minutes: float
    rate: float
    seed: int
    first_progress: float
    checkpoint: Path
    out: Path


def train(model: nn.Module, lessons: Lessons, course: Course) -> None:
    optimiser, step, share = Optimiser(model), 0, 0.0
    if course.checkpoint.exists():
        saved = torch.load(course.checkpoint, DEVICE)
        for name, value in optimiser.state.items():
            value.copy_(saved[name])
        step, share = saved["step"], saved["share"]
    learn, seconds = Replayed(optimiser.step), 60 * course.minutes
    figures: dict[str, list[Tensor]] = defaultdict(list)
    saved_at = time.monotonic()
    started = saved_at - share * seconds
    while share < 1:
        step += 1
        progress = course.first_progress + (1 - course.first_progress) * share
        latest = lessons.teach(np.random.default_rng([course.seed, step, 1]), progress)
        rate = course.rate * min(1, step / WARM_UP_STEPS, (1 - share) / FALLING_SHARE)
        for name, figure in {**latest, **learn({"rate": torch.full((), rate, device=DEVICE)})}.items():
            figures[name].append(figure)
        share = (time.monotonic() - started) / seconds
        if time.monotonic() > saved_at + SAVING_SECONDS or share >= 1:
            saved_at, unfinished = time.monotonic(), course.checkpoint.with_suffix(".part")
            torch.save({**optimiser.state, "step": step, "share": share}, unfinished)
            unfinished.replace(course.checkpoint)
            write_weights(course.out, model.state_dict())
            means = "  ".join(f"{name} {torch.stack(values).nanmean():.3f}" for name, values in figures.items())
            print(f"step {step}  {share:.0%}  {means}", flush=True)
            figures.clear()
