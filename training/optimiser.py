"""Muon for the hidden convolutions, and Adam for the rest.

Muon (Jordan et al., 2024) steps along the nearest orthogonal matrix to the momentum. On a small budget it gets
about as far as Adam does in twice the steps.
"""

from typing import Any

import torch
from torch import Tensor, nn

MOMENTUM = 0.95
# The quintic whose iteration drives every singular value to about 1.
QUINTIC = (3.4445, -4.7750, 2.0315)
NEWTON_STEPS = 5
WEIGHT_DECAY = 0.01
ADAM_SHARE = 0.2
# About the median, so that no one crop with a bright light rules the momentum.
MOST_GRADIENT = 0.7


def orthogonalised(matrices: Tensor) -> Tensor:
    """Iterates on the small Gram matrices, so that the wide ones are multiplied only twice."""
    if matrices.shape[1] > matrices.shape[2]:
        return orthogonalised(matrices.mT).mT
    matrices = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-12)
    gram, identity = matrices @ matrices.mT, torch.eye(matrices.shape[1])
    product = identity
    for _ in range(NEWTON_STEPS):
        factor = torch.baddbmm(QUINTIC[0] * identity + QUINTIC[1] * gram, gram, gram, alpha=QUINTIC[2])
        product, gram = factor @ product, factor @ gram @ factor
    return product @ matrices


class Optimiser:
    def __init__(self, model: nn.Module) -> None:
        self.parameters = list(model.parameters())
        self.groups: dict[torch.Size, list[Tensor]] = {}
        others = []
        for name, parameter in model.named_parameters():
            if parameter.dim() == 4 and not name.endswith(("up.0.weight", "heads.weight")):
                self.groups.setdefault(parameter.shape, []).append(parameter)
            else:
                others.append(parameter)
        self.adam = torch.optim.Adam([{"params": others, "foreach": True}], betas=(0.9, 0.99))
        self.momenta = [torch.zeros(len(group), shape[0], shape[1:].numel()) for shape, group in self.groups.items()]

    @torch.no_grad()
    def step(self, rate: float) -> None:
        """Uses up the gradients. A step whose gradient is not finite is skipped."""
        if nn.utils.clip_grad_norm_(self.parameters, MOST_GRADIENT).isfinite():
            self.adam.param_groups[0]["lr"] = ADAM_SHARE * rate
            self.adam.step()
            for group, momentum in zip(self.groups.values(), self.momenta):
                slopes = torch.stack([weight.grad.flatten(1) for weight in group if weight.grad is not None])
                momentum.lerp_(slopes, 1 - MOMENTUM)
                for weight, move in zip(group, orthogonalised(slopes.lerp(momentum, MOMENTUM))):
                    weight.mul_(1 - rate * WEIGHT_DECAY).sub_(move.reshape(weight.shape), alpha=rate)
        for parameter in self.parameters:
            parameter.grad = None

    def state(self) -> dict[str, Any]:
        return {"adam": self.adam.state_dict(), "momenta": self.momenta}

    def load(self, state: dict[str, Any]) -> None:
        self.adam.load_state_dict(state["adam"])
        self.momenta = state["momenta"]
