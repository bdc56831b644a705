"""The U-Net of all the networks. Its three levels work on cells of pixels, and on 2×2 and 4×4 such cells."""

from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

# Where the processor lacks bfloat16, emulating it takes several times as long as float32.
PROCESSOR = Path("/proc/cpuinfo")
HAS_BFLOAT16 = PROCESSOR.exists() and "avx512_bf16" in PROCESSOR.read_text()


class Block(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = nn.Conv2d(width, width, 3, padding=1)
        self.second = nn.Conv2d(width, width, 3, padding=1)
        self.second.weight.data *= 0.3

    def forward(self, features: Tensor) -> Tensor:
        return features + self.second(functional.relu(self.first(features), inplace=True))


def unfolded(features: Tensor) -> Tensor:
    """Each pixel's channels become 2×2 pixels of a quarter of them: row, then column, then channel."""
    count, channels, height, width = features.shape
    cells = features.permute(0, 2, 3, 1).reshape(count, height, width, 2, channels // 2)
    return cells.transpose(2, 3).reshape(count, 2 * height, 2 * width, channels // 4).permute(0, 3, 1, 2)


class UNet(nn.Module):
    """With no `outputs` it has only the way down."""

    def __init__(self, inputs: int, outputs: int, conditions: int, widths: tuple[int, int, int], cell: int = 2) -> None:
        super().__init__()
        self.cell, strides = cell, (cell, 2, 2)
        fine, middle, coarse = self.widths = widths
        self.conditions = nn.Linear(conditions, sum(widths), bias=False)
        self.conditions.weight.data *= 0.2
        self.down = nn.ModuleList(nn.Conv2d(a, b, n, n) for a, b, n in zip((inputs, fine, middle), widths, strides))
        self.opening = nn.Conv2d(fine, fine, 3, padding=1)
        levels = (middle, coarse, coarse, middle, fine)[:5 if outputs else 3]
        self.blocks = nn.ModuleList(Block(width) for width in levels)
        if outputs:
            self.up = nn.ModuleList(nn.Conv2d(a, n * n * b, 1)
                                    for a, b, n in zip(widths, (outputs, fine, middle), strides))
            self.up[0].weight.data *= 0.1
            self.up[0].bias.data *= 0

    def encode(self, planes: Tensor, conditions: Tensor, memory: Tensor | None = None) -> list[Tensor]:
        """The features at each level, the finest first."""
        biases = self.conditions(conditions)[..., None, None].split(self.widths, 1)
        fine = self.down[0](planes.contiguous(memory_format=torch.channels_last)) + biases[0]
        if memory is not None:
            fine = fine.add(memory, alpha=0.5)
        fine = fine + functional.relu(self.opening(fine), inplace=True)
        middle = self.blocks[0](self.down[1](fine) + biases[1])
        return [fine, middle, self.blocks[2](self.blocks[1](self.down[2](middle) + biases[2]))]

    def forward(self, planes: Tensor, conditions: Tensor, memory: Tensor | None = None) -> tuple[Tensor, ...]:
        """Returns the output planes, the last features, which are the next pass's `memory`, and the coarsest."""
        with torch.autocast("cpu", enabled=self.training and HAS_BFLOAT16):
            fine, middle, coarse = self.encode(planes, conditions, memory)
            middle = self.blocks[3](middle + unfolded(self.up[2](coarse)))
            fine = self.blocks[4](fine + unfolded(self.up[1](middle)))
            out = self.up[0](fine)
            return (unfolded(out) if self.cell == 2 else out).contiguous().float(), fine, coarse
