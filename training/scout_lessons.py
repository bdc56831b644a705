"""How the scout is taught: by the size, the shape and the kind of the blur in each cell."""

from functools import partial

import torch
from torch import Tensor, nn
from torch.nn import functional

from .arrays import Random
from .device import Batch, Replayed
from .scenes import Scenes
from .scout import SCATTER, SHAKE, SHEAR, SIZE, STRETCH, features_of
from .scout_samples import draw_case
from .stock import Stock, Supply
from .tensors import Symmetry

STOCK_STEPS = 1500
# Its crops are small, and cheap to learn from.
CROPS_PER_USUAL = 4


def losses_of(cases: Batch, heads: Tensor) -> Batch:
    """The outermost cells lie in the taper, and are left out."""
    head, (size, stretch, shear, known) = (planes[..., 1:-1, 1:-1].unbind(1) for planes in (heads, cases["cells"]))
    scaled = (head[SIZE] + 1 - size) * (1 - head[SCATTER]).exp()
    return {
        "size": (known * (functional.huber_loss(scaled, torch.zeros_like(scaled), "none") + head[SCATTER])).mean(),
        "shape": 2 * (known * ((head[STRETCH] - stretch) ** 2 + (head[SHEAR] - shear) ** 2)).mean(),
        "shake": 0.7 * functional.binary_cross_entropy_with_logits(
            head[SHAKE], cases["is_shake"][:, 0].expand_as(size), known * (size > 0)),
    }


class ScoutLessons:
    def __init__(self, model: nn.Module, scenes: Scenes, supply: Supply) -> None:
        self.model, self.count = model, CROPS_PER_USUAL * supply.batch
        self.stock = Stock(partial(draw_case, scenes=scenes), supply, STOCK_STEPS)
        self.step = Replayed(self.learn)

    def learn(self, cases: Batch) -> Batch:
        losses = losses_of(cases, self.model(features_of(cases["tones"], cases["clipped"])))
        torch.stack(list(losses.values())).sum().backward()
        return {name: loss.detach() for name, loss in losses.items()}

    def teach(self, rng: Random, progress: float) -> Batch:
        symmetry = Symmetry(rng)
        cases = {name: symmetry.of_planes(planes).float().contiguous()
                 for name, planes in self.stock.draw(self.count).items()}
        cases["cells"][:, 1] *= (-1) ** symmetry.swaps
        cases["cells"][:, 2] *= (-1) ** sum(symmetry.flips)
        return self.step(cases)
