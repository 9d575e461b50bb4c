import numpy as np
from numpy.typing import NDArray

def deal(
    data: NDArray[np.uint8],
    draws: NDArray[np.uint8],
    pending: NDArray[np.uint64],
    words: NDArray[np.uint64],
    owners: NDArray[np.uint32],
) -> int: ...
