"""The array type that the physics functions return."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
