"""Makes the networks' weights from a folder of sharp pictures. See docs/training.md."""

import os

# OpenBLAS reads this as it loads. Its spare threads only spin, and take the cores that other work could use.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
