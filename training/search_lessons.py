"""The search learns from its own states: each step advances a few of a pool of searches by two rounds."""

from collections import defaultdict

import numpy as np
import torch
from torch import Tensor, nn

from .arrays import Array, Random, chance, soften
from .scenes import Scenes
from .search import SCATTER, begin, doubled, first_reading
from .search_losses import head_losses, losses_of, truth_of
from .search_shots import LEVELS, SIDE, Pyramid, draw_pyramid
from .tensors import Batch

# The sides of a crop and of a PSF's grid. They are drawn apart, or the first would betray the size of the blur.
Shape = tuple[int, int]
# For each shape, how often it is drawn at the start of training and at its end. Small crops teach sooner, and large
# ones are what is run.
SHAPES: dict[Shape, tuple[float, float]] = {
    (96, 24): (8, 1.5),
    (96, 32): (1, 0.4),
    (128, 24): (1, 1.5),
    (128, 32): (1.5, 1.5),
    (192, 24): (0.02, 1.2),
    (192, 32): (0.02, 1),
    (160, 48): (0.2, 0.6),
    (256, 32): (0.001, 0.4),
    (256, 48): (0.001, 0.3),
    (256, 64): (0.0001, 0.1),
}
BATCH_SAMPLES, POOL_SIZE = 8 * 96 * 96, 80
# Simulating a shot costs half a step, so each serves several searches.
FIRST_SHOTS, KEPT_SHOTS, NEW_SHOT_SHARE = 200, 2500, 0.15
# From a point, the search is asked to find a blur that reaches this far, at the start of training and at its end.
BLIND_REACH = (5, 14)
ROUND_SHARES = (0.4, 0.6)
# The head costs next to nothing, so it also learns from what it was shown lately.
REPLAY_KEPT, REPLAY_BATCH, REPLAY_SHARE = 3000, 128, 3


def detail_of(plane: Array) -> float:
    sparse = plane[8:-8:3, 8:-8:3].astype(np.float32)
    return float(min(np.abs(np.diff(sparse, axis=axis)).clip(0, 0.1).mean() for axis in (0, 1)))


def between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** min(1.0, 1.25 * progress))


class Attempt:
    """One search on its way down a pyramid, under one of the square's eight symmetries."""

    def __init__(self, rng: Random, shot: Pyramid, progress: float) -> None:
        self.shot, self.flips, self.swaps = shot, 1 - 2 * rng.integers(2, size=2), chance(rng, 0.5)
        reach = shot.cloud.reach()
        self.level = LEVELS - 1
        while self.level > 0 and reach / 2**self.level < 2.5 and chance(rng, 0.6):
            self.level -= 1
        # At first most searches start from a rough truth, so that each network can learn before the other works.
        self.is_hinted = chance(rng, max(0.08, 0.6 - 3 * progress)) or reach / 2**self.level > between(
            BLIND_REACH, progress
        )
        if self.is_hinted:
            self.level = int(
                rng.choice([level for level in range(LEVELS) if reach / 2**level < 14 or level == LEVELS - 1])
            )
        self.state: Batch = {}

    def enter(self, rng: Random, progress: float) -> Shape | None:
        """Picks a crop of the present level. None if the blur is too large for any shape that is in use."""
        planes, scale = self.shot.levels[self.level], 2**self.level
        reach = self.shot.cloud.reach() / scale
        shapes = [shape for shape in SHAPES if shape[0] <= planes.shape[-1] and reach < shape[1] / 2 - 1]
        odds = np.array([between(SHAPES[shape], progress) for shape in shapes])
        if not shapes or (self.state and not chance(rng, 2 * odds.sum())):
            return None
        side, own = shapes[rng.choice(len(shapes), p=odds / odds.sum())]
        corners = rng.integers(planes.shape[-1] - side + 1, size=(rng.integers(2, 6), 2))
        left, top = max(corners, key=lambda at: detail_of(planes[1, at[1]:at[1] + side, at[0]:at[0] + side]))
        crop = planes[:, top:top + side, left:left + side][:, :: self.flips[1], :: self.flips[0]]
        turned = torch.from_numpy(np.ascontiguousarray(crop.swapaxes(1, 2) if self.swaps else crop)).float()
        tones, sharp, clipped = turned[None].split(1, 1)
        cloud = self.shot.cloud.at(*(scale * (at + side / 2) - SIDE / 2 for at in (left, top)))
        self.cloud = cloud.mapped(np.diag(self.flips)[:: -1 if self.swaps else 1], 1 / scale)
        self.truth = truth_of(sharp, self.cloud, own, self.shot.noises[self.level], self.shot.is_light)
        self.steps_left = int(rng.choice([1, 2, 2, 3] if self.state or self.is_hinted else [2, 3, 3]))
        kernel, reading = (
            (doubled(self.state["kernel"], own), self.state["reading"])
            if self.state
            else (self.first_kernel(rng, own), first_reading())
        )
        self.state = begin(tones, clipped, kernel, reading, self.level == 0)
        return side, own

    def first_kernel(self, rng: Random, own: int) -> Tensor:
        taps = np.zeros((own, own), np.float32)
        taps[own // 2, own // 2] = 1
        if self.is_hinted:
            taps = self.cloud.mapped(np.eye(2) + rng.normal(0, 0.12, (2, 2)), rng.uniform(0.65, 1.1)).taps(own)
            taps = soften(taps, rng.uniform(0.4, 1.8)) * np.exp(0.3 * rng.standard_normal(taps.shape, np.float32))
        return torch.from_numpy(taps / taps.sum())[None, None]


def joined(batches: list[Batch]) -> Batch:
    return {key: torch.cat([batch[key] for batch in batches]) for key in batches[0]}


class SearchLessons:
    def __init__(self, scenes: Scenes) -> None:
        self.scenes = scenes
        self.shots: list[Pyramid] = []
        self.cases: list[Tensor] = []
        self.waiting: dict[Shape, list[Attempt]] = defaultdict(list)

    def add_shot(self, rng: Random) -> None:
        self.shots = [*self.shots[-KEPT_SHOTS:], draw_pyramid(rng, self.scenes)]

    def queue(self, rng: Random, attempt: Attempt, progress: float) -> None:
        if shape := attempt.enter(rng, progress):
            self.waiting[shape].append(attempt)

    def next_batch(self, rng: Random, progress: float) -> tuple[Shape, list[Attempt]]:
        while len(self.shots) < FIRST_SHOTS or chance(rng, NEW_SHOT_SHARE):
            self.add_shot(rng)
        while sum(map(len, self.waiting.values())) < POOL_SIZE:
            shot = self.shots[rng.integers(len(self.shots))]
            if detail_of(shot.levels[-1][1]) > rng.uniform(0.004, 0.025):
                self.queue(rng, Attempt(rng, shot, progress), progress)
        counts = {shape: max(1, round(BATCH_SAMPLES / shape[0] ** 2)) for shape in self.waiting}
        ready = [shape for shape, attempts in self.waiting.items() for _ in range(len(attempts) // counts[shape])]
        shape = ready[rng.integers(len(ready))]
        return shape, [self.waiting[shape].pop(rng.integers(len(self.waiting[shape]))) for _ in range(counts[shape])]

    def replay(self, rng: Random, model: nn.Module, cases: Tensor) -> Tensor:
        self.cases = [*self.cases[-REPLAY_KEPT:], *cases[cases.isfinite().all(1)]]
        summaries, answers = torch.stack(
            [self.cases[i] for i in rng.integers(len(self.cases), size=REPLAY_BATCH)]
        ).tensor_split([-SCATTER], 1)
        return REPLAY_SHARE * head_losses(model.get_submodule("head")(summaries), answers)[0].mean()

    def loss(self, model: nn.Module, rng: Random, progress: float) -> tuple[Tensor, dict[str, float]]:
        shape, attempts = self.next_batch(rng, progress)
        state, truth = joined([each.state for each in attempts]), joined([each.truth for each in attempts])
        loss = torch.zeros(())
        for share in ROUND_SHARES:
            state, made = model(state)
            losses, answers, figures = losses_of(state, made, truth, [each.cloud for each in attempts], progress)
            loss = loss + share * losses.mean()
        loss = loss + self.replay(rng, model, torch.cat([made["summary"].detach(), answers], 1))
        finished = []
        for i, attempt in enumerate(attempts):
            attempt.state = {key: value[i:i + 1].detach() for key, value in state.items()}
            attempt.steps_left -= 1
            if not losses[i].isfinite():
                continue
            if attempt.steps_left:
                self.waiting[shape].append(attempt)
            elif attempt.level:
                attempt.level -= 1
                self.queue(rng, attempt, progress)
            elif not attempt.is_hinted:
                finished.append(i)
        return loss, {name: float(figure.detach()[finished[0]]) for name, figure in figures.items() if finished}
