"""scikit-image as a command: peer.py wiener|rl INPUT PSF OUTPUT, for 8-bit pictures."""

import sys

import numpy as np
from PIL import Image
from skimage import restoration

method, source, matrix, target = sys.argv[1:]
psf = np.loadtxt(matrix, dtype=np.float32)
margin = max(psf.shape)
picture = np.atleast_3d(np.array(Image.open(source)))
for channel in range(picture.shape[2]):
    padded = np.pad(picture[..., channel] / np.float32(255), margin, mode="symmetric")
    if method == "wiener":
        sharp = restoration.wiener(padded, psf, balance=0.01)
    else:
        sharp = restoration.richardson_lucy(padded, psf, 30)
    picture[..., channel] = np.rint(255 * sharp[margin:-margin, margin:-margin].clip(0, 1))
Image.fromarray(picture.squeeze()).save(target)
