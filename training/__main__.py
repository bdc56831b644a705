"""python3 -m training guide|scout|search PICTURES: trains one network, and writes its weights."""

import argparse
import os
from pathlib import Path
from typing import Callable

import cv2
import torch
from torch import nn

from .device import DEVICE, IS_GPU
from .guide import Guide
from .guide_lessons import GuideLessons
from .scenes import Scenes
from .scout import Scout
from .scout_lessons import ScoutLessons
from .search import Search
from .search_lessons import SearchLessons
from .stock import Supply
from .train import Course, Lessons, train
from .weights import read_weights

NETWORKS: dict[str, tuple[Callable[[], nn.Module], Callable[[nn.Module, Scenes, Supply], Lessons]]] = {
    "guide": (Guide, GuideLessons),
    "scout": (Scout, ScoutLessons),
    "search": (Search, SearchLessons),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m training", description=__doc__)
    parser.add_argument("network", choices=NETWORKS)
    parser.add_argument("pictures", type=Path, help="a folder of sharp pictures")
    parser.add_argument("--minutes", type=float, default=20 if IS_GPU else 600)
    parser.add_argument("--batch", type=int, default=48 if IS_GPU else 3, help="crops of 128×128 in a step")
    parser.add_argument("--workers", type=int, default=(os.cpu_count() or 1) - 1, help="processes that simulate shots")
    parser.add_argument("--reuse", type=float, default=5, help="how often each shot is used")
    parser.add_argument("--rate", type=float, default=0.003, help="the highest learning rate")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--start", type=Path, help="weights to go on from, such as the shipped ones")
    parser.add_argument("--out", type=Path, help="the default is weights/NETWORK.safetensors")
    parser.add_argument("--checkpoint", type=Path, help="resumed if it exists; the default is NETWORK.checkpoint")
    args = parser.parse_args()
    # Crops this small gain nothing from threads: the cores go to the simulators instead.
    torch.set_num_threads(1)
    cv2.setNumThreads(0)
    torch.set_flush_denormal(True)
    torch.manual_seed(args.seed)
    model_kind, lessons_kind = NETWORKS[args.network]
    model = model_kind().to(DEVICE)
    if args.start:
        model.load_state_dict(read_weights(args.start))
    # Weights that are trained already need no easy lessons.
    course = Course(args.minutes, args.rate, args.seed, float(bool(args.start)),
                    args.checkpoint or Path(f"{args.network}.checkpoint"),
                    args.out or Path(f"weights/{args.network}.safetensors"))
    supply = Supply(args.batch, args.workers, args.reuse, args.seed)
    train(model, lessons_kind(model, Scenes(args.pictures), supply), course)


main()
