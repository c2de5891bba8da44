"""Deconvolves a picture with scikit-image's Richardson-Lucy, from file to file.

Usage: python richardson_lucy.py PHOTO KERNEL.csv OUTPUT
"""

import sys

import numpy as np
from numpy.typing import NDArray
from PIL import ImageFile
from skimage import io, restoration, util

ITERATIONS: int = 30
# Without it, a kernel with a hollow middle divides by next to nothing at the margin, and the result diverges.
EPSILON: float = 1e-4
# Some phones write no end marker.
ImageFile.LOAD_TRUNCATED_IMAGES = True


def main(photo: str, kernel: str, output: str) -> None:
    # Single precision, and a mirrored margin against ringing: the peer at its best.
    taps: NDArray[np.float32] = np.loadtxt(kernel, delimiter=",", dtype=np.float32, ndmin=2)
    blurred: NDArray[np.float32] = np.atleast_3d(util.img_as_float32(io.imread(photo)))
    margin: int = max(taps.shape)
    sharp: NDArray[np.float32] = np.empty_like(blurred)
    for channel in range(blurred.shape[2]):
        padded: NDArray[np.float32] = np.pad(blurred[..., channel], margin, mode="symmetric")
        restored: NDArray[np.float32] = restoration.richardson_lucy(
            padded, taps / taps.sum(), num_iter=ITERATIONS, filter_epsilon=EPSILON
        )
        sharp[..., channel] = restored[margin:-margin, margin:-margin]
    io.imsave(output, util.img_as_ubyte(sharp.clip(0, 1).squeeze()), check_contrast=False)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
