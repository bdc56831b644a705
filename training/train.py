"""The training loop: seeded, and resumable from its checkpoint."""

import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
import torch
from torch import Tensor, nn

from .arrays import Random
from .optimiser import Optimiser
from .weights import write_weights

WARM_UP_STEPS = 200
# The rate is level at first, and falls to zero over this last share of the steps.
FALLING_SHARE = 0.7
# The weights that are written are a running mean over about this many steps.
MEAN_STEPS = 300
SAVING_STEPS = 500


class Lessons(Protocol):
    def loss(self, model: nn.Module, rng: Random, progress: float) -> tuple[Tensor, dict[str, float]]:
        """The loss on a new batch, and figures to print. `progress` runs from 0 to 1 over the training."""


@dataclass(frozen=True)
class Course:
    steps: int
    rate: float
    seed: int
    first_progress: float
    checkpoint: Path
    out: Path


def train(model: nn.Module, lessons: Lessons, course: Course) -> None:
    optimiser, done = Optimiser(model), 0
    mean = {name: weight.clone() for name, weight in model.state_dict().items()}
    if course.checkpoint.exists():
        saved = torch.load(course.checkpoint)
        model.load_state_dict(saved["model"])
        optimiser.load(saved["optimiser"])
        mean, done = saved["mean"], saved["step"]
    figures, started, weights = defaultdict(list), time.monotonic(), model.state_dict()
    for step in range(done + 1, course.steps + 1):
        progress = course.first_progress + (1 - course.first_progress) * step / course.steps
        loss, latest = lessons.loss(model, np.random.default_rng([course.seed, step]), progress)
        loss.backward()
        optimiser.step(course.rate * min(1, step / WARM_UP_STEPS, (1 - step / course.steps) / FALLING_SHARE))
        for name, weight in weights.items():
            mean[name].lerp_(weight, max(1 / MEAN_STEPS, 1 / step))
        for name, figure in latest.items():
            figures[name].append(figure)
        if step % SAVING_STEPS == 0 or step == course.steps:
            unfinished = course.checkpoint.with_suffix(".part")
            torch.save({"model": weights, "optimiser": optimiser.state(), "mean": mean, "step": step}, unfinished)
            unfinished.replace(course.checkpoint)
            write_weights(course.out, mean)
            means = "  ".join(f"{name} {np.nanmean(values):.3f}" for name, values in figures.items())
            print(f"step {step}  {time.monotonic() - started:.0f} s  {means}", flush=True)
            figures.clear()
