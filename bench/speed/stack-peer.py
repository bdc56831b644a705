"""scikit-image as a command: stack-peer.py INPUT PSF OUTPUT OFFSET. It is told the camera's offset."""

import sys

import numpy as np
import tifffile
from skimage import restoration

source, kernel, target, offset = sys.argv[1:]
stack, psf = (np.float32(tifffile.imread(path, key=slice(None))) for path in (source, kernel))
sharp = restoration.richardson_lucy((stack - float(offset)).clip(0), psf, 30, clip=False)
tifffile.imwrite(target, sharp + float(offset))
