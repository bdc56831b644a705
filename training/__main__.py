"""python3 -m training guide|scout|search PICTURES: trains one network, and writes its weights."""

import argparse
from pathlib import Path
from typing import Callable

import cv2
import torch
from torch import nn

from .guide import Guide, GuideLessons
from .scenes import Scenes
from .scout import Scout, ScoutLessons
from .search import Search
from .search_lessons import SearchLessons
from .train import Course, Lessons, train
from .weights import read_weights

# The model, its lessons, and the steps that the shipped weights took.
NETWORKS: dict[str, tuple[Callable[[], nn.Module], Callable[[Scenes], Lessons], int]] = {
    "guide": (Guide, GuideLessons, 189_000),
    "scout": (Scout, ScoutLessons, 24_000),
    "search": (Search, SearchLessons, 62_500),
}
RATE = 0.003


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m training", description=__doc__)
    parser.add_argument("network", choices=NETWORKS)
    parser.add_argument("pictures", type=Path, help="a folder of sharp pictures")
    parser.add_argument("--steps", type=int)
    parser.add_argument("--rate", type=float, default=RATE, help="the highest learning rate")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--start", type=Path, help="weights to go on from, such as the shipped ones")
    parser.add_argument("--progress", type=float, default=0, help="the share of the easy lessons to skip, with --start")
    parser.add_argument("--out", type=Path, help="the default is weights/NETWORK.safetensors")
    parser.add_argument("--checkpoint", type=Path, help="resumed if it exists; the default is NETWORK.checkpoint")
    args = parser.parse_args()
    # Crops this small gain nothing from threads: give each network a core instead.
    torch.set_num_threads(1)
    cv2.setNumThreads(0)
    torch.set_flush_denormal(True)
    torch.manual_seed(args.seed)
    model_kind, lessons_kind, steps = NETWORKS[args.network]
    model = model_kind()
    if args.start:
        model.load_state_dict(read_weights(args.start))
    course = Course(args.steps or steps, args.rate, args.seed, args.progress,
                    args.checkpoint or Path(f"{args.network}.checkpoint"),
                    args.out or Path(f"weights/{args.network}.safetensors"))
    train(model, lessons_kind(Scenes(args.pictures, args.seed)), course)


main()
