"""The guide: Fourier steps and a network in turn, and then the restorer's own convex solve.

The solve is part of what is trained, so the network learns the centre, the trust and the weights that suit it.
Unrolling follows Zhang, Van Gool and Timofte, "Deep unfolding network for image super-resolution", CVPR 2020.
"""

import math
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from .arrays import Random
from .guide_samples import draw_sample
from .guide_solve import solved_chroma, solved_luma
from .scenes import Scenes
from .tensors import (Batch, clipped_error, filtered, from_tones, knee_of, limited, positive, power_of,
                      squashed, stacked, to_tones)
from .unet import HAS_BFLOAT16, UNet, unfolded

WIDTHS = (32, 48, 64)
# The first passes are at half the size, where they cost a quarter and see twice as far.
HALF_PASSES = 2
USUAL_NOISE, USUAL_MISMATCH = 0.008, 0.15
# These bring the differences that the network sees, and the correction that it gives, to about 1.
STEP_GAIN, RESIDUAL_GAIN, CORRECTION_GAIN = 4.0, 12.0, 0.1
# The fidelity is whitened by 1 / (|K|² + this).
WHITENING = 0.06
LEAST_WEIGHT, USUAL_WEIGHT = 0.015, 0.25
# An error of 47 dB is as good as none.
LEAST_ERROR = 2e-5
# The early guides get a loss of their own, to learn sooner. The last has only to serve the solve.
GUIDE_LOSS_SHARE = 0.03
# Rings, specks and grids show in flat parts, whose error is lost in the mean. So each block's slopes count too.
SLOPE_LOSS_SHARE, SLOPE_BLOCK = 0.4, 8
# Beside a clipped light a dark ring looks worse than a glow, so there an error towards black is weighed by this.
RING_WEIGHT = 1.6
# Of the crops that get up to two passes, and more. It is mostly print that needs more.
PRINT_SHARES = (0.2, 0.45)

# Luma and two chromas, by a rotation.
OPPONENT = torch.tensor([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / torch.tensor([[3.0], [2], [6]]).sqrt()


def rotated(planes: Tensor, matrix: Tensor) -> Tensor:
    return torch.bmm(matrix.expand(len(planes), 3, 3), planes.flatten(2)).view(planes.shape)


def residual_of(batch: Batch, blurred: Tensor) -> Tensor:
    """A clipped sample says only that the light was at least so bright."""
    residual = batch["values"] - blurred
    return (residual - batch["clipped"] * residual.clamp(max=0)) * batch["observed"]


def log_error(error: Tensor) -> Tensor:
    return (error.square().mean((1, 2, 3)) + LEAST_ERROR).log().mean()


def log_slope_error(error: Tensor) -> Tensor:
    squares = sum(((error - error.roll(1, axis)).square() for axis in (2, 3)), torch.zeros(()))
    return (functional.avg_pool2d(squares.mean(1, keepdim=True), SLOPE_BLOCK) + LEAST_ERROR).log().mean()


def halved(batch: Batch) -> Batch:
    """The means of 2×2 pixels. One that is clipped makes the mean only a lower bound."""
    values, clipped, observed = (functional.avg_pool2d(batch[key], 2) for key in ("values", "clipped", "observed"))
    return {**batch, "values": values, "clipped": (4 * clipped).clamp(max=1), "observed": observed,
            "response": batch["half_response"]}


def doubled(planes: Tensor) -> Tensor:
    """Periodic planes at twice their size, by Catmull-Rom cubics."""
    for axis in (2, 3):
        near, far = ([planes.roll(step, axis) for step in (reach, -reach)] for reach in (1, 2))
        planes = torch.stack([(111 * planes + 29 * near[i] - 9 * near[1 - i] - 3 * far[i]) / 128 for i in (0, 1)],
                             axis + 1).flatten(axis, axis + 1)
    return planes


class Unrolled(NamedTuple):
    """What one pass hands to the next. The weights are the solve's, before they are made positive."""

    tones: Tensor
    trust: Tensor
    memory: Tensor | None = None
    weights: Tensor = torch.zeros(())


class Pass(nn.Module):
    """The passes at one size. The first is stage 0, and all later ones are stage 1."""

    def __init__(self) -> None:
        super().__init__()
        self.net = UNet(16, 8, 5, WIDTHS)
        # For each stage, and for luma, chroma and a firmer luma: log μ, and its slopes in the noise and the mismatch.
        first = torch.tensor([[math.log(weight), 1.0, 0.4] for weight in (0.01, 0.06, 0.08)])
        self.couplings = nn.Parameter(first.repeat(2, 1, 1))

    def forward(self, batch: Batch, last: Unrolled, stage: int) -> Unrolled:
        knee, response = knee_of(batch["is_light"]), batch["response"]
        state = torch.stack([torch.ones(len(knee)), (batch["noise"] / USUAL_NOISE).log(),
                             (batch["mismatch"] / USUAL_MISMATCH).log()], 1)
        guide = from_tones(last.tones, knee)
        seen, centre = (rotated(own, OPPONENT) for own in (to_tones(batch["values"], knee), last.tones.clamp(min=0)))
        residual = residual_of(batch, filtered(guide, response))
        couplings = (state @ self.couplings[stage].T).exp()[:, [0, 1, 1, 2], None, None]
        pulled = rotated(residual * last.trust, OPPONENT)
        inverse = response.conj() * (1 / (power_of(response) + couplings))
        moves = filtered(torch.cat([pulled, pulled[:, :1]], 1), inverse)
        step = rotated(to_tones(guide + rotated(moves[:, :3], OPPONENT.T), knee), OPPONENT) - centre
        grey = guide.mean(1, keepdim=True)
        firm = to_tones(grey + moves[:, 3:], knee) - to_tones(grey, knee)
        unexplained = seen - rotated(to_tones(batch["values"] - residual, knee), OPPONENT)
        planes = torch.cat([centre, STEP_GAIN * step, STEP_GAIN * firm, STEP_GAIN * (seen - centre),
                            RESIDUAL_GAIN * unexplained, batch["clipped"].mean(1, keepdim=True),
                            1 - batch["observed"], 1 - last.trust], 1)
        conditions = torch.cat([torch.eye(2)[stage].expand(len(knee), -1), state[:, 1:],
                                1 - batch["is_light"][:, None]], 1)
        out, memory, _ = self.net(limited(planes), conditions, last.memory)
        correction, gates, belief, weights = out.split([3, 2, 1, 2], 1)
        gates = squashed(gates - 0.3)[:, [0, 1, 1]]
        tones = rotated(centre + gates * step + CORRECTION_GAIN * correction, OPPONENT.T)
        return Unrolled(tones, squashed(belief + 1.5) / 2, memory, weights)


class Guide(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.halved, self.full = Pass(), Pass()
        self.carry = nn.Conv2d(WIDTHS[0], 4 * WIDTHS[0], 1)

    def forward(self, batch: Batch, passes: int, steps: tuple[int, int]) -> list[Tensor]:
        """The tones of the guide as it comes to full size, after each of the `passes` there, and last of the solve.

        The solve's `steps` are for luma and chroma.
        """
        knee, response, half = knee_of(batch["is_light"]), batch["response"], halved(batch)
        last = Unrolled(to_tones(half["values"], knee), half["observed"])
        for number in range(HALF_PASSES):
            last = self.halved(half, last, min(number, 1))
        with torch.autocast("cpu", enabled=self.training and HAS_BFLOAT16):
            memory = unfolded(self.carry(last.memory))
        last = Unrolled(doubled(last.tones.clamp(min=0)), doubled(last.trust), memory)
        results = [last.tones]
        for number in range(passes):
            last = self.full(batch, last, min(number, 1))
            results.append(last.tones)
        guide, trust, weights, power = from_tones(last.tones, knee), last.trust, last.weights, power_of(response)
        residual = rotated(residual_of(batch, filtered(guide, response)) * trust, OPPONENT)
        pull, fitted = filtered(residual, response.conj() / (power + WHITENING)), power / (power + WHITENING)
        weights = LEAST_WEIGHT + USUAL_WEIGHT * positive(weights)
        grey = to_tones(guide.mean(1, keepdim=True), knee)
        change = torch.cat([solved_luma(pull[:, :1], weights[:, :1], fitted, steps[0], grey, batch["noise"]),
                            solved_chroma(pull[:, 1:], weights[:, 1:], fitted, steps[1])], 1)
        return [*results, to_tones((guide + rotated(change, OPPONENT.T)).clamp(min=0), knee)]


class GuideLessons:
    """Most steps see three small crops. Some see larger ones, with longer shakes."""

    def __init__(self, scenes: Scenes) -> None:
        self.scenes = scenes

    def loss(self, model: nn.Module, rng: Random, progress: float) -> tuple[Tensor, dict[str, float]]:
        side, count = (160, 2) if rng.random() < 0.2 else (112, 3)
        passes = int(rng.choice([1, 2, 3, 4], p=[0.47, 0.36, 0.14, 0.03]))
        batch = stacked([draw_sample(rng, self.scenes, side, PRINT_SHARES[passes > 2]) for _ in range(count)])
        knee = knee_of(batch["is_light"])
        truth = to_tones(batch["truth"], knee)
        results = model(batch, passes, (int(rng.integers(7, 13)), int(rng.integers(2, 5))))

        *guides, solve, before = (clipped_error(tones, truth) * batch["observed"]
                                  for tones in (*results, to_tones(batch["values"], knee)))
        gains = {name: 10 / math.log(10) * float(log_error(before) - log_error(error.detach()))
                 for name, error in (("half", guides[0]), ("guide", guides[-1]), ("solve", solve))}
        early = sum(map(log_error, guides[:-1]), torch.zeros(()))
        is_ring = (filtered(batch["clipped"], batch["response"]) > 0.01) & (solve < 0) & (truth < 1)
        solve = torch.where(is_ring, RING_WEIGHT * solve, solve)
        return log_error(solve) + SLOPE_LOSS_SHARE * log_slope_error(solve) + GUIDE_LOSS_SHARE * early, gains
