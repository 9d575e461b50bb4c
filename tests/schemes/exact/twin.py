"""The exact scheme as docs/format.md gives it, in NumPy, with no code from nearsum."""

import struct

import numpy as np

from tests import reference

Q, G, N, STRIPE = 2**29 - 14335, 5, 1024, 16384
PSI = pow(G, (Q - 1) // (2 * N), Q)
POWERS = np.array([pow(PSI, e, Q) for e in range(2 * N)])
TRANSFORM = POWERS[np.outer(2 * np.arange(N) + 1, np.arange(N)) % (2 * N)].astype(float)
REVERSED = np.array([int(f"{j:010b}"[::-1], 2) for j in range(N)])


def spectra(data, offset):
    """Yields each stripe's number and X[j, lane]."""
    symbols = np.frombuffer(data, np.uint8).astype(np.int64) + 1
    symbols = np.pad(symbols, (offset % STRIPE, -(offset + len(data)) % STRIPE))
    for stripe, u in enumerate(symbols.reshape(-1, N, 16), offset // STRIPE):
        # In two halves, so that every sum stays under 2^53 and floating point is exact.
        halves = np.divmod(514 * u + u * u % 257, 512)
        high, low = ((TRANSFORM @ half).astype(np.int64) % Q for half in halves)
        yield stripe, (512 * high + low) % Q


def coefficients(seed, stripe):
    """K[j, lane]."""
    found, attempt = np.full(STRIPE, Q), 0
    while (rejected := found >= Q - 2**28).any():
        stream = reference.key_stream(
            seed, f"exact seal {attempt}", 4 * STRIPE * stripe, 4 * STRIPE
        )
        found[rejected] = np.frombuffer(stream, "<i4")[rejected] >> 3
        attempt += 1
    return found.reshape(N, 16)[REVERSED]


def sums(data, offset, tolerance, key_of):
    """The seal and the syndromes, with `key_of(stripe)` for K."""
    seal, syndromes = np.zeros(N, np.int64), np.zeros((2 * tolerance + 1, 2), np.int64)
    for stripe, x in spectra(data, offset):
        seal += (x * key_of(stripe) % Q).sum(axis=1)
        region, block = divmod(16 * stripe, 2**26)
        b_high = pow(G, region, Q)
        b_low = (block + 1 + np.arange(16)) * b_high % Q
        low, high = np.ones(16, np.int64), np.zeros(16, np.int64)
        for j in range(len(syndromes)):
            syndromes[j] += [(part * x[j % N] % Q).sum() for part in (low, high)]
            low, high = (low * b_low + G * high * b_high) % Q, (low * b_high + high * b_low) % Q
    return (np.concatenate([seal, syndromes.ravel()]) % Q).tolist()


def payload(offset, length, numbers):
    return struct.pack(f"<QQ{len(numbers)}I", offset, length, *numbers)


def digest(data, tolerance, offset=0, seed=reference.DEFAULT_SEED):
    numbers = sums(data, offset, tolerance, lambda stripe: coefficients(seed, stripe))
    stored = payload(offset, len(data), numbers)
    return reference.container("exact", {"tolerance": tolerance}, stored, seed)


def shortest_recurrence(terms):
    """Berlekamp-Massey on rows (low, high); returns the rows 1, c_1, ..., c_L."""

    def times(a, b):
        (a0, a1), (b0, b1) = a.T, b.T
        return np.stack([a0 * b0 + G * a1 * b1, a0 * b1 + a1 * b0], axis=-1) % Q

    def inverse(a):
        return a * [1, -1] * pow(int(a[0] ** 2 - G * a[1] ** 2), -1, Q) % Q

    current = np.zeros((len(terms) + 2, 2), np.int64)
    current[0, 0] = 1
    before, length = current, 0
    for n in range(len(terms)):
        before = np.roll(before, 1, axis=0)
        error = times(current[: n + 1], terms[n::-1]).sum(axis=0) % Q
        updated = (current - times(before, error)) % Q
        if error.any() and 2 * length <= n:
            before, length = times(current, inverse(error)), n + 1 - length
        current = updated
    return current[: length + 1]
