"""NumPy's Fourier transforms, divided by their length. SciPy's take long to import.

With any other scaling, NumPy transforms single precision several times more slowly.
"""

from functools import partial

import numpy as np

fft = partial(np.fft.fft, norm="forward")
rfft = partial(np.fft.rfft, norm="forward")
rfftn = partial(np.fft.rfftn, norm="forward")
