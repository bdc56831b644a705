"""The guide: Fourier steps and a network in turn, and then the restorer's own convex solve.

The solve is part of what is trained, so the network learns the centre, the trust and the weights that suit it.
Unrolling follows Zhang, Van Gool and Timofte, "Deep unfolding network for image super-resolution", CVPR 2020.
"""

import math
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from .device import DEVICE, Batch
from .guide_solve import solved_chroma, solved_luma
from .tensors import filtered, from_tones, knee_of, limited, positive, power_of, squashed, to_tones
from .unet import UNet, in_low_precision, unfolded

WIDTHS = (32, 48, 64)
# The first passes are at half the size, where they cost a quarter and see twice as far.
HALF_PASSES = 2
USUAL_NOISE, USUAL_MISFIT = 0.008, 0.15
# These bring the differences that the network sees, and the correction that it gives, to about 1.
STEP_GAIN, RESIDUAL_GAIN, CORRECTION_GAIN = 4.0, 12.0, 0.1
# The fidelity is whitened by 1 / (|K|² + this).
WHITENING = 0.06
LEAST_WEIGHT, USUAL_WEIGHT = 0.015, 0.25

# Luma and two chromas, by a rotation.
OPPONENT = functional.normalize(torch.tensor([[1.0, 1, 1], [1, 0, -1], [1, -2, 1]])).to(DEVICE)


def rotated(planes: Tensor, matrix: Tensor) -> Tensor:
    return torch.bmm(matrix.expand(len(planes), 3, 3), planes.flatten(2)).view(planes.shape)


def residual_of(batch: Batch, blurred: Tensor) -> Tensor:
    """A clipped sample says only that the light was at least so bright."""
    residual = batch["values"] - blurred
    return (residual - batch["clipped"] * residual.clamp(max=0)) * batch["observed"]


def halved(batch: Batch) -> Batch:
    """The means of 2×2 pixels. One that is clipped makes the mean only a lower bound."""
    values, clipped, observed = (functional.avg_pool2d(batch[key], 2) for key in ("values", "clipped", "observed"))
    taps = batch["taps"]
    for _ in range(2):
        taps = (taps + (taps.roll(1, 2) + taps.roll(-1, 2)) / 2)[:, :, ::2].mT
    return {**batch, "values": values, "clipped": (4 * clipped).clamp(max=1), "observed": observed,
            "response": torch.fft.rfft2(taps)}


def for_each_chroma(planes: Tensor) -> Tensor:
    """The second plane is the chromas', so it is repeated."""
    return torch.cat([planes[:, :2], planes[:, 1:]], 1)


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
        # For each stage, and for luma, chroma and a firmer luma: log μ, and its slopes in the noise and the misfit.
        first = torch.tensor([[math.log(weight), 1.0, 0.4] for weight in (0.01, 0.06, 0.08)])
        self.couplings = nn.Parameter(first.repeat(2, 1, 1))

    def forward(self, batch: Batch, last: Unrolled, stage: int) -> Unrolled:
        knee, response = knee_of(batch["is_light"]), batch["response"]
        state = torch.stack([torch.ones_like(batch["noise"]), (batch["noise"] / USUAL_NOISE).log(),
                             (batch["misfit"] / USUAL_MISFIT).log()], 1)
        guide = from_tones(last.tones, knee)
        seen, centre = (rotated(own, OPPONENT) for own in (to_tones(batch["values"], knee), last.tones.clamp(min=0)))
        residual = residual_of(batch, filtered(guide, response))
        couplings = for_each_chroma((state @ self.couplings[stage].T).exp())[..., None, None]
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
        conditions = torch.cat([torch.eye(2, device=DEVICE)[stage].expand(len(knee), -1), state[:, 1:],
                                1 - batch["is_light"][:, None]], 1)
        out, memory, _ = self.net(limited(planes), conditions, last.memory)
        correction, gates, belief, weights = out.split([3, 2, 1, 2], 1)
        gates = for_each_chroma(squashed(gates - 0.3))
        tones = rotated(centre + gates * step + CORRECTION_GAIN * correction, OPPONENT.T)
        return Unrolled(tones, squashed(belief + 1.5) / 2, memory, weights)


class Guide(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.halved, self.full = Pass(), Pass()
        self.carry = nn.Conv2d(WIDTHS[0], 4 * WIDTHS[0], 1)

    def forward(self, batch: Batch, passes: int, steps: tuple[int, int]) -> list[Tensor]:
        """The tones of the guide as it comes to full size, after each of the `passes` there, and last of the solve.

        The solve's `steps` are for luma and chroma. The batch's "taps" are the PSF, periodic and about the origin.
        """
        knee, response, half = knee_of(batch["is_light"]), torch.fft.rfft2(batch["taps"]), halved(batch)
        batch = {**batch, "response": response}
        last = Unrolled(to_tones(half["values"], knee), half["observed"])
        for number in range(HALF_PASSES):
            last = self.halved(half, last, min(number, 1))
        with in_low_precision(self):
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
