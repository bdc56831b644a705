"""Where training runs: on a GPU if there is one."""

from typing import Any, Callable, Hashable

import torch
from torch import Tensor

Batch = dict[str, Tensor]

IS_GPU = torch.cuda.is_available()
DEVICE = torch.device("cuda" if IS_GPU else "cpu")
if IS_GPU:
    # The default stream cannot be recorded.
    torch.cuda.set_stream(torch.cuda.Stream())


class Replayed:
    """A step is thousands of small kernels, which Python cannot launch as fast as a GPU runs them. So it is recorded.

    There is a CUDA graph for each set of shapes and options. The function may neither read a tensor's value nor make
    a tensor from a list.
    """

    def __init__(self, function: Callable[..., Batch]) -> None:
        self.function = function
        self.graphs: dict[Hashable, tuple[Any, Batch, Batch]] = {}
        self.pool = torch.cuda.graph_pool_handle() if IS_GPU else None

    def __call__(self, inputs: Batch, *options: Hashable) -> Batch:
        key = options, *(value.shape for value in inputs.values())
        if key in self.graphs:
            graph, fixed, outputs = self.graphs[key]
            for name, value in inputs.items():
                fixed[name].copy_(value)
            graph.replay()
            return {name: value.clone() for name, value in outputs.items()}
        fixed = {name: value.clone() for name, value in inputs.items()}
        # This run also makes the FFTs' plans and the cached constants, which a recording may not.
        results = self.function(fixed, *options)
        if IS_GPU:
            graph = torch.cuda.CUDAGraph()
            # The stock's thread goes on pinning memory.
            mode: dict[str, Any] = {"capture_error_mode": "thread_local"}
            with torch.cuda.graph(graph, self.pool, torch.cuda.current_stream(), **mode):
                self.graphs[key] = graph, fixed, self.function(fixed, *options)
        return results
