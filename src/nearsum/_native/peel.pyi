import numpy as np
from numpy.typing import NDArray

def insert(
    kernel: str,
    seals: NDArray[np.uint16],
    sums: NDArray[np.uint64],
    elements: NDArray[np.uint64],
    records: NDArray[np.uint16],
) -> None: ...
