"""From elements to ids, and from ids to a sketch, on all cores."""

from array import array
from collections.abc import Iterable, Iterator
from functools import reduce
from operator import add

from nearsum._native import set as native
from nearsum.core import kernels, threads
from nearsum.core.errors import InputError
from nearsum.core.keys import Key
from nearsum.schemes._set.sketch import ID_BYTES, Sketch, check_count

# A list of elements, or lines of text with a line feed after each.
Batch = list[bytes] | bytes

_BATCH_ELEMENTS = 8192
_BATCH_BYTES = 1 << 20
_STEP = 2**17 * ID_BYTES  # ids for one native call, which is as long as Ctrl-C has to wait
_LOCATORS_A_STEP = 256


def batches(elements: Iterable[bytes | str]) -> Iterator[list[bytes]]:
    """A user's elements, as bytes."""
    if isinstance(elements, str | bytes | bytearray) or not isinstance(elements, Iterable):
        raise InputError(f"expected an iterable of elements, not one {type(elements).__name__}")
    batch: list[bytes] = []
    size = 0
    for element in elements:
        batch.append(element if type(element) is bytes else as_bytes(element))
        size += len(batch[-1])
        if len(batch) == _BATCH_ELEMENTS or size >= _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    yield batch


def as_bytes(element: object) -> bytes:
    if isinstance(element, str):
        try:
            return element.encode()
        except UnicodeEncodeError:
            raise InputError(f"{element[:40]!r} is not valid Unicode; pass it as bytes") from None
    if isinstance(element, bytes | bytearray | memoryview):
        return bytes(element)
    raise InputError(f"an element must be bytes or str, not {type(element).__name__}")


def ids_of(batch: Batch, key: Key) -> bytes:
    """The packed ids of a batch's elements, in order."""
    id_key = key._derive("set id", 32)
    if isinstance(batch, bytes):
        return native.ids_of_lines(id_key, batch)
    return native.ids_of(id_key, b"".join(batch), array("Q", map(len, batch)))


def with_ids(sketch: Sketch, ids: bytes) -> Sketch:
    count = check_count(sketch.count + len(ids) // ID_BYTES)
    kernel, seal, locator = kernels.active(), array("I", sketch.seal), sketch.locator
    for start in range(0, len(ids), _STEP):
        part = ids[start : start + _STEP]
        if not native.add_to_seal(kernel, seal, part):
            _add_from_library(seal, part)
        locator = native.locator_with(kernel, locator, part)
    return Sketch(count, seal, locator)


def _add_from_library(seal: "array[int]", ids: bytes) -> None:
    """For a kernel without AES instructions."""
    import numpy as np
    from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

    total, zeros, mode = np.frombuffer(seal, np.uint32), bytes(4 * len(seal)), modes.CTR(bytes(16))
    for at in range(0, len(ids), ID_BYTES):
        stream = Cipher(algorithms.AES(ids[at : at + ID_BYTES]), mode).encryptor()
        total += np.frombuffer(stream.update(zeros), "<u4")


def sketch_of(source: Iterable[Batch], tolerance: int, key: Key, workers: int | None) -> Sketch:
    def work(share: Iterator[Batch]) -> Sketch:
        # A few ids cost as much as a locator's worth in each lane, so batches wait for company.
        sketch, waiting = Sketch.empty(tolerance), bytearray()
        step = min(_STEP, _LOCATORS_A_STEP * len(sketch.locator))
        for batch in share:
            waiting += ids_of(batch, key)
            while len(waiting) >= step:
                sketch = with_ids(sketch, bytes(waiting[:step]))
                del waiting[:step]
        return with_ids(sketch, bytes(waiting))

    return reduce(add, threads.share(work, source, workers))
