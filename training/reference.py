"""python3 -m training.reference: stores what the shipped networks make of a small input, for a test."""

import json
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from .guide import Guide
from .scout import SCATTER, SHAKE, SIZE, Scout, features_of
from .search import Search, begin, first_reading
from .spectra import convolve, halved_response, response_of
from .weights import read_weights

OUT = Path("test/engine/network/reference.json")
SIDE = 32
TAPS = np.array([[0, 0, 3, 0, 0], [0, 0, 2, 0, 0], [1, 2, 4, 3, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 0]], np.float32) / 16
NOISE, MISMATCH, PASSES = 0.01, 0.2, 4
# Of each output, every so many samples are kept.
STRIDE = 7
# The search sees the picture twice each way.
SEARCH_SIDE, SEARCH_ROUNDS = 16, 3


def listed(values: Tensor) -> list[float]:
    return [round(value, 5) for value in values.flatten().tolist()]


def searched(tones: Tensor, clipped: Tensor) -> dict[str, list[float]]:
    search = Search().eval()
    search.load_state_dict(read_weights(Path("weights/search.safetensors")))
    kernel = torch.from_numpy(np.pad(TAPS, (SEARCH_SIDE // 2 - 2, SEARCH_SIDE // 2 - 3)))[None, None]
    state = begin(tones.repeat(1, 1, 2, 2), clipped.repeat(1, 1, 2, 2), kernel, first_reading(), True)
    for _ in range(SEARCH_ROUNDS):
        state, _ = search(state)
    return {"roots": listed(state["kernel"].sqrt()), "latent": listed(state["latent"].flatten()[::STRIDE]),
            "reading": listed(state["reading"])}


@torch.no_grad()
def main() -> None:
    rng = np.random.default_rng(1)
    blocks = (1.15 * rng.random((SIDE // 8, SIDE // 8, 3)) ** 2).repeat(8, 0).repeat(8, 1)
    response = response_of(TAPS, SIDE)
    levels = (255 * (convolve(blocks, response) + rng.normal(0, NOISE, blocks.shape))).clip(0, 255).round()
    values = torch.from_numpy(levels.transpose(2, 0, 1) / 255).float()[None].contiguous()
    clipped = (values == 1).float()
    guide, scout = Guide().eval(), Scout().eval()
    guide.load_state_dict(read_weights(Path("weights/guide.safetensors")))
    scout.load_state_dict(read_weights(Path("weights/scout.safetensors")))
    batch = {"values": values, "clipped": clipped, "observed": torch.ones(1, 1, SIDE, SIDE),
             "response": torch.from_numpy(response)[None, None], "noise": torch.tensor([NOISE]),
             "half_response": torch.from_numpy(halved_response(response))[None, None],
             "mismatch": torch.tensor([MISMATCH]), "is_light": torch.ones(1)}
    *_, tones, solved = guide(batch, PASSES, (200, 200))
    heads = scout(features_of(values[:, :1], clipped[:, :1]))[0, [SIZE, SCATTER, SHAKE]]
    OUT.write_text(json.dumps({
        "side": SIDE, "taps": TAPS.ravel().tolist(), "noise": NOISE, "mismatch": MISMATCH, "passes": PASSES,
        "stride": STRIDE, "levels": (255 * values).round().int().flatten().tolist(),
        "guide": listed(tones.clamp(min=0).flatten()[::STRIDE]), "solved": listed(solved.flatten()[::STRIDE]),
        "scout": [listed(head[1:-1, 1:-1]) for head in heads],
        "search": {"side": SEARCH_SIDE, "rounds": SEARCH_ROUNDS, **searched(values[:, :1], clipped[:, :1])},
    }, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
