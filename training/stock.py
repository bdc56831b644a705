"""Simulating a case costs more than learning from it. So other processes simulate, and each case is reused."""

import itertools
from dataclasses import dataclass
from typing import Callable

import numpy as np
import torch
from torch import Tensor
from torch.utils.data import DataLoader, Dataset

from .arrays import Array, Random
from .device import DEVICE, IS_GPU, Batch

Simulator = Callable[[Random], dict[str, Array]]

DELIVERY = 8
# Training starts once this share of the stock is there.
FIRST_SHARE = 0.05


@dataclass(frozen=True)
class Supply:
    """The crops in a step, the processes that simulate them, and how often a case is used, on average."""

    batch: int
    workers: int
    reuse: float
    seed: int


class Deliveries(Dataset[Batch]):
    def __init__(self, simulator: Simulator, seed: int) -> None:
        self.simulator, self.seed = simulator, seed

    def __getitem__(self, index: int) -> Batch:
        rng = np.random.default_rng([self.seed, index])
        cases = [self.simulator(rng) for _ in range(DELIVERY)]
        return {name: torch.from_numpy(np.array([case[name] for case in cases], order="C")) for name in cases[0]}


class Stock:
    """The latest cases, as many as so many `steps` have crops, on the device."""

    def __init__(self, simulator: Simulator, supply: Supply, steps: int) -> None:
        self.deliveries = iter(DataLoader(Deliveries(simulator, supply.seed), None, sampler=itertools.count(),
                                          num_workers=supply.workers, pin_memory=IS_GPU))
        self.size, self.reuse = steps * supply.batch // DELIVERY * DELIVERY, supply.reuse
        self.columns: Batch = {}
        self.received, self.ordered = 0, FIRST_SHARE * self.size
        self.renew()

    def renew(self) -> None:
        while self.received < self.ordered:
            for name, cases in next(self.deliveries).items():
                if name not in self.columns:
                    self.columns[name] = torch.empty(self.size, *cases.shape[1:], dtype=cases.dtype, device=DEVICE)
                self.columns[name].narrow(0, self.received % self.size, DELIVERY).copy_(cases, non_blocking=True)
            self.received += DELIVERY

    def column(self, name: str) -> Tensor:
        return self.columns[name][:self.received]

    def draw(self, count: int, odds: Tensor | None = None) -> Batch:
        """Cases at random, by the `odds` of each in a `column`."""
        rows = (torch.randint(min(self.received, self.size), (count,), device=DEVICE) if odds is None
                else torch.multinomial(odds, count, replacement=True))
        drawn = {name: column[rows] for name, column in self.columns.items()}
        self.ordered += count / self.reuse
        self.renew()
        return drawn
