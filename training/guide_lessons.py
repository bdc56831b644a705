"""How the guide is taught: by the error that is left after the solve."""

import math
from functools import partial

import torch
from torch import Tensor, nn
from torch.nn import functional

from .arrays import Random
from .camera import CLIPPED
from .device import Batch, Replayed
from .guide_samples import SIDE, draw_sample
from .scenes import Scenes
from .stock import Stock, Supply
from .tensors import Symmetry, clipped_error, knee_of, to_tones

STOCK_STEPS = 400
# How often there are one to four passes at full size. A large picture mostly gets one.
PASS_ODDS = (0.5, 0.38, 0.1, 0.02)
# The solver's, for luma and for chroma.
SOLVER_STEPS = (10, 3)
# An error of 47 dB is as good as none.
LEAST_ERROR = 2e-5
# The early guides get a loss of their own, to learn sooner. The last has only to serve the solve.
GUIDE_LOSS_SHARE = 0.02
# Rings, specks and grids show in flat parts, whose error is lost in the mean. So each block's slopes count too.
SLOPE_LOSS_SHARE, SLOPE_BLOCK = 0.4, 8


def log_error(error: Tensor) -> Tensor:
    return (error.square().mean((1, 2, 3)) + LEAST_ERROR).log().mean()


def log_slope_error(error: Tensor) -> Tensor:
    across, down = ((error - error.roll(1, axis)).square() for axis in (2, 3))
    return (functional.avg_pool2d((across + down).mean(1, keepdim=True), SLOPE_BLOCK) + LEAST_ERROR).log().mean()


def decoded(stored: Tensor, is_light: Tensor) -> Tensor:
    light = torch.where(stored <= 0.04045, stored / 12.92, ((stored + 0.055) / 1.055) ** 2.4)
    return torch.where(is_light.view(-1, 1, 1, 1) > 0, light, stored)


class GuideLessons:
    def __init__(self, model: nn.Module, scenes: Scenes, supply: Supply) -> None:
        self.model, self.count = model, supply.batch
        self.stock = Stock(partial(draw_sample, scenes=scenes), supply, STOCK_STEPS)
        self.step = Replayed(self.learn)

    def learn(self, cases: Batch, passes: int) -> Batch:
        knee, observed = knee_of(cases["is_light"]), cases["observed"]
        values, truth = (decoded(cases[name], cases["is_light"]) for name in ("stored", "truth"))
        batch = {**cases, "values": values, "clipped": (cases["stored"] >= CLIPPED) * observed}
        truth, results = to_tones(truth, knee), self.model(batch, passes, SOLVER_STEPS)
        *guides, solve, before = (clipped_error(own, truth) * observed for own in (*results, to_tones(values, knee)))
        *early, last, solved, unsolved = map(log_error, (*guides, solve, before))
        (solved + SLOPE_LOSS_SHARE * log_slope_error(solve) + GUIDE_LOSS_SHARE * torch.stack(early).sum()).backward()
        gains = {f"gain_{passes}": unsolved - solved, "solve_adds": last - solved}
        return {name: 10 / math.log(10) * gain.detach() for name, gain in gains.items()}

    def teach(self, rng: Random, progress: float) -> Batch:
        cases, symmetry, shift = self.stock.draw(self.count), Symmetry(rng), rng.integers(SIDE, size=2).tolist()
        for name in "stored", "truth", "observed":
            cases[name] = symmetry.of_planes(cases[name]).roll(shift, (2, 3)).float().contiguous()
        # The taps lie about the origin, which a flip moves to the last element.
        cases["taps"] = symmetry.of_planes(cases["taps"]).roll(symmetry.flips_after_swap(), (2, 3)).contiguous()
        return self.step(cases, 1 + int(rng.choice(len(PASS_ODDS), p=PASS_ODDS)))
