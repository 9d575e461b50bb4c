import numpy as np
from numpy.typing import NDArray

def add_columns(
    limits: NDArray[np.uint64],
    guide: NDArray[np.uint32],
    shift: int,
    draws: NDArray[np.uint64],
    reached: NDArray[np.uint64],
    parities: NDArray[np.uint8],
) -> None: ...
