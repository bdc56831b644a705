"""The search learns from its own states: each step advances one of a pool of descents by two rounds."""

from functools import partial

import numpy as np
import torch
from torch import Tensor, nn

from .arrays import Random, chance
from .device import DEVICE, Batch, Replayed
from .scenes import Scenes
from .search import ERROR, LIGHT, begin, enlarged, first_reading
from .search_losses import losses_of, taps_of
from .search_shots import LEVELS, SIDE, draw_pyramid
from .stock import Stock, Supply
from .tensors import Symmetry

STOCK_STEPS, POOL_SIZE = 100, 12
# The side of the PSF's square at full size, and its odds. The largest stops a level early.
FULL_SQUARES = {24: 0.36, 32: 0.24, 48: 0.22, 64: 0.1, 96: 0.08}
SQUARES = (24, 32, 48, 64)
# Most blurs reach over this share of their square. The others have these odds, or the square would betray the size.
SNUG_SHARE, LOOSE_ODDS = 0.22, 0.1
# For each level, the sides of its crops and their odds. A crop is at least so many squares across.
CROPS, SQUARES_IN_CROP = ({128: 0.25, 192: 0.45, 288: 0.3}, {128: 0.4, 192: 0.6}, {96: 1.0}), 3
USUAL_CROP = 128
# The most detailed of so many crops is taken. Shots are taken more often as their detail rises between these.
CANDIDATES, DETAIL = 3, (0.004, 0.025)
# From a point, the search is asked to find a blur that reaches this far, at the start of training and at its end.
BLIND_REACH = (5, 14)
ROUND_SHARES = (0.4, 0.6)
# The restorer tells the search the tone, and may be wrong. So this share is told one at random.
TOLD_SHARE = 0.15
# The restorer also goes on in other crops of the last level.
AGAIN_SHARE = 0.3


def chosen(rng: Random, odds: dict[int, float]) -> int:
    return int(rng.choice(list(odds), p=np.divide(list(odds.values()), sum(odds.values()))))


def uniform(low: float, high: float, *shape: int) -> Tensor:
    return torch.empty(shape, device=DEVICE).uniform_(low, high)


def detailed_crops(planes: Tensor, shots: Tensor, side: int) -> tuple[Tensor, Tensor]:
    """A crop of each of the `shots`, and its corner, across and down."""
    corners = torch.randint(planes.shape[-1] - side + 1, (len(shots), CANDIDATES, 2), device=DEVICE)
    across, down = (corners[..., None] + torch.arange(8, side - 8, 3, device=DEVICE)).unbind(2)
    sparse = planes[:, 1][shots.view(-1, 1, 1, 1), down[..., None], across[..., None, :]].float()
    details = torch.minimum(*(sparse.diff(dim=axis).abs().clamp(max=0.1).mean((2, 3)) for axis in (2, 3)))
    corner = corners.take_along_dim(details.argmax(1).view(-1, 1, 1), 1)[:, 0]
    across, down = (corner[..., None] + torch.arange(side, device=DEVICE)).unbind(1)
    crops = planes.permute(0, 2, 3, 1)[shots.view(-1, 1, 1), down[..., None], across[:, None]]
    return crops.permute(0, 3, 1, 2).float(), corner


def hints_of(truth: Batch, side: int) -> Tensor:
    """The true PSFs: some exact, most of them rough, and a few mirrored."""
    count = len(truth["points"])
    roughness = uniform(-0.4, 1.4, count, 1, 1).clamp(0, 1)
    skew = torch.eye(2, device=DEVICE) + 0.12 * roughness * torch.randn(count, 2, 2, device=DEVICE)
    stretch = (1 + roughness * uniform(-0.35, 0.1, count, 1, 1)) * uniform(-0.1, 0.9, count, 1, 1).sign()
    softness = truth["lens_sigma"].hypot(roughness.flatten() * uniform(0.3, 1.8, count))
    taps = taps_of({**truth, "points": stretch * skew @ truth["points"], "lens_sigma": softness}, side)
    taps = taps * (0.3 * roughness[..., None] * torch.randn_like(taps)).exp()
    return taps / taps.sum((2, 3), keepdim=True)


class Descent:
    """A batch of searches that go down their pyramids together, under one of the square's eight symmetries."""

    def __init__(self, rng: Random, stock: Stock, batch: int, progress: float) -> None:
        self.batch, self.square, self.symmetry = batch, chosen(rng, FULL_SQUARES), Symmetry(rng)
        self.last_level = int(self.square > SQUARES[-1])
        # At first most searches start from a rough truth, so that each network can learn before the other works.
        self.is_hinted = chance(rng, max(0.12, 0.6 - 3 * progress))
        self.level = int(rng.integers(self.last_level, LEVELS)) if self.is_hinted else LEVELS - 1
        while self.level > 0 and 2 * self.square >> self.level <= SQUARES[0] and chance(rng, 0.2):
            self.level -= 1
        reach, most = stock.column("reach"), self.square / 2 - 1
        if not self.is_hinted:
            most = min(most, 2**self.level * float(np.interp(1.25 * progress, (0, 1), BLIND_REACH)))
        is_snug = reach > (SNUG_SHARE * self.square if self.square > SQUARES[0] else -1)
        detail = (stock.column("detail") - DETAIL[0]) / (DETAIL[1] - DETAIL[0])
        self.shots = stock.draw(self.count_for(min(CROPS[self.level])),
                                (reach < most) * (is_snug + LOOSE_ODDS) * detail.clamp(1e-3, 1))
        lots = uniform(-1, 1, len(self.shots["reach"]))
        self.shots["told"] = 2 * lots.sign() * (lots.abs() < TOLD_SHARE)
        self.state: Batch = {}
        self.enter(rng, 1)

    def count_for(self, side: int) -> int:
        """Large crops are given more samples, since each PSF is only one lesson."""
        return max(1, round(self.batch * (USUAL_CROP / side) ** 1.5))

    def enter(self, rng: Random, factor: int) -> None:
        """Picks crops of the present level, which is `factor` times as large as the last."""
        scale, fitting = 2**self.level, [own for own in SQUARES if own >= self.square >> self.level]
        own = fitting[:2][-chance(rng, 0.15)]
        side = chosen(rng, {side: odds for side, odds in CROPS[self.level].items() if side >= SQUARES_IN_CROP * own})
        count = self.count_for(side)
        rows = torch.arange(count, device=DEVICE) % len(self.state.get("age", self.shots["reach"]))
        shots = self.truth["shot"][rows] if self.state else rows
        crops, corners = detailed_crops(self.shots[f"level_{self.level}"], shots, side)
        tones, sharp, clipped = self.symmetry.of_planes(crops).split(1, 1)
        offsets = (scale * (corners + side / 2) - SIDE / 2)[..., None, None]
        points = self.shots["points"][shots] + (offsets * self.shots["slopes"][shots]).sum(1)
        self.truth: Batch = {
            **{name: self.shots[name][shots] for name in ("weights", "is_light", "told")},
            "shot": shots,
            "sharp": sharp.contiguous(),
            "points": self.symmetry.of_points(points) / scale,
            "lens_sigma": self.shots["lens_sigma"][shots] / scale,
            "noise": self.shots["noises"][:, self.level][shots],
        }
        self.steps_left = int(rng.choice([1, 1, 2, 2, 3] if self.state or self.is_hinted else [2, 2, 3, 3, 4]))
        if self.state:
            kernel, reading = enlarged(self.state["kernel"][rows], own, factor), self.state["reading"][rows]
        elif self.is_hinted:
            # A PSF that is appraised comes with a usual error.
            kernel, reading = hints_of(self.truth, own), first_reading(count)
            reading[:, ERROR] *= uniform(0, 1, count).round()
        else:
            kernel, reading = torch.zeros(count, 1, own, own, device=DEVICE), first_reading(count)
            kernel[..., own // 2, own // 2].fill_(1)
        self.state = begin(tones.contiguous(), clipped.contiguous(), kernel, reading, self.level == 0)

    def goes_on(self, rng: Random) -> bool:
        self.steps_left -= 1
        if self.steps_left > 0:
            return True
        if self.level > self.last_level:
            self.level -= 1
            self.enter(rng, 2)
        elif chance(rng, AGAIN_SHARE):
            self.enter(rng, 1)
        return self.steps_left > 0


class SearchLessons:
    def __init__(self, model: nn.Module, scenes: Scenes, supply: Supply) -> None:
        self.model, self.batch = model, supply.batch
        self.stock = Stock(partial(draw_pyramid, scenes=scenes), supply, STOCK_STEPS)
        self.step = Replayed(self.learn)
        self.pool: list[Descent] = []

    def learn(self, given: Batch) -> Batch:
        """`given` holds the state and the truth. Returns what has changed in the first, and the figures."""
        state, losses = given, []
        for share in ROUND_SHARES:
            reading = state["reading"].clone()
            reading[:, LIGHT] = torch.where(given["told"] == 0, reading[:, LIGHT], given["told"])
            state, made = self.model({**state, "reading": reading})
            loss, figures = losses_of(given, made)
            losses.append(share * loss.mean())
        torch.stack(losses).sum().backward()
        changed = {name: value.detach() for name, value in state.items() if value is not given[name]}
        return changed | {name: figure.detach().mean() for name, figure in figures.items()}

    def teach(self, rng: Random, progress: float) -> Batch:
        if len(self.pool) < POOL_SIZE:
            self.pool.append(Descent(rng, self.stock, self.batch, progress))
        descent = self.pool[rng.integers(len(self.pool))]
        # From the start, the loss on the restored picture would make every PSF a point, which is the safe answer.
        late = torch.full((), min(1.0, max(0.0, 4 * progress - 0.6)), device=DEVICE)
        results = self.step({**descent.state, **descent.truth, "late": late})
        descent.state |= {name: results.pop(name) for name in descent.state if name in results}
        if descent.goes_on(rng):
            return {}
        self.pool.remove(descent)
        return {} if descent.is_hinted else results
