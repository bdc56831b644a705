"""Weights on disk: the safetensors format, in half precision."""

import json
import struct
from pathlib import Path

import numpy as np
import torch
from torch import Tensor


def write_weights(path: Path, tensors: dict[str, Tensor]) -> None:
    header, body = {}, b""
    for name, tensor in tensors.items():
        data = tensor.detach().numpy().astype("<f2").tobytes()
        header[name] = {"dtype": "F16", "shape": list(tensor.shape), "data_offsets": [len(body), len(body) + len(data)]}
        body += data
    text = json.dumps(header, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)
    unfinished = path.with_suffix(".part")
    unfinished.write_bytes(struct.pack("<Q", len(text)) + text + body)
    unfinished.replace(path)


def read_weights(path: Path) -> dict[str, Tensor]:
    data = path.read_bytes()
    start = 8 + struct.unpack_from("<Q", data)[0]
    return {name: torch.from_numpy(np.frombuffer(data[start:][slice(*entry["data_offsets"])], "<f2")
                                   .astype(np.float32).reshape(entry["shape"]))
            for name, entry in json.loads(data[8:start]).items()}
