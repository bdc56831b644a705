"""Muon for the hidden convolutions, and Adam for the rest.

Muon (Jordan et al., 2024) steps along the nearest orthogonal matrix to the momentum. On a small budget it gets
about as far as Adam does in twice the steps.
"""

import torch
from torch import Tensor, nn

from .device import Batch

MOMENTUM, SQUARES_MOMENTUM = 0.95, 0.99
# The quintic whose iteration drives every singular value to about 1.
QUINTIC = (3.4445, -4.7750, 2.0315)
NEWTON_STEPS = 5
WEIGHT_DECAY = 0.01
ADAM_SHARE = 0.2


def orthogonalised(matrices: Tensor) -> Tensor:
    """Iterates on the small Gram matrices, so that the wide ones are multiplied only twice."""
    if matrices.shape[1] > matrices.shape[2]:
        return orthogonalised(matrices.mT).mT
    matrices = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-12)
    gram, identity = matrices @ matrices.mT, torch.eye(matrices.shape[1], device=matrices.device)
    product = identity
    for _ in range(NEWTON_STEPS):
        factor = torch.baddbmm(QUINTIC[0] * identity + QUINTIC[1] * gram, gram, gram, alpha=QUINTIC[2])
        product, gram = factor @ product, factor @ gram @ factor
    return product @ matrices


class Optimiser:
    """The model's weights become views of one vector, and so do their gradients: Adam's first, then Muon's by shape."""

    def __init__(self, model: nn.Module) -> None:
        groups: dict[tuple[int, ...], list[Tensor]] = {(): []}
        for name, parameter in model.named_parameters():
            is_hidden = parameter.dim() == 4 and not name.endswith(("up.0.weight", "heads.weight"))
            groups.setdefault((len(parameter), parameter[0].numel()) if is_hidden else (), []).append(parameter)
        self.shapes = list(groups)[1:]
        self.sizes = [sum(each.numel() for each in group) for group in groups.values()]
        parameters = [each for group in groups.values() for each in group]
        weights, sizes = nn.utils.parameters_to_vector(parameters).detach(), [each.numel() for each in parameters]
        self.slopes = torch.zeros_like(weights)
        for each, weight, slope in zip(parameters, weights.split(sizes), self.slopes.split(sizes)):
            each.data, each.grad = weight.view_as(each), slope.view_as(each)
        self.state = {"weights": weights, "momenta": self.slopes.clone(), "squares": self.slopes.clone()}

    @torch.no_grad()
    def step(self, given: Batch) -> Batch:
        """Uses up the gradient. Only its direction counts, and one that is not finite counts for nothing."""
        weights, momenta, squares = self.state.values()
        norm = self.slopes.norm()
        slopes = (self.slopes / norm).nan_to_num(0, 0, 0)
        momenta.lerp_(slopes, 1 - MOMENTUM)
        squares.lerp_(slopes.square(), 1 - SQUARES_MOMENTUM)
        outer = self.sizes[0]
        hidden = [orthogonalised(group.view(-1, *shape)).flatten()
                  for group, shape in zip(slopes.lerp(momenta, MOMENTUM).split(self.sizes)[1:], self.shapes)]
        moves = (ADAM_SHARE * momenta[:outer] / (squares[:outer].sqrt() + 1e-8),
                 torch.cat(hidden) + WEIGHT_DECAY * weights[outer:])
        weights.sub_(given["rate"] * torch.cat(moves))
        self.slopes.zero_()
        return {"finite": norm.isfinite().float()}
