"""From the difference of two sketches to the changed bytes: Reed-Solomon decoding, then the seal.

A change of `step` marks at index i of a block adds w z^j to syndrome j, where z is the position's
point and w = step psi^i. Elements of F_(Q^2) are pairs (low, high), meaning low + high theta.
"""

from array import array
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from flint import nmod_poly

from nearsum._native import exact as native
from nearsum.core.keys import Key
from nearsum.schemes._exact import algebra, matrix
from nearsum.schemes._exact.algebra import GENERATOR, LANES, STRIPE, N, Q

Step = tuple[int, int]  # an offset, and the difference of the two marks there

_PSI_POWERS = np.array(algebra.psi_powers(), np.int64)
_REVERSED = np.array([int(f"{slot:010b}"[::-1], 2) for slot in range(N)])


def steps(syndromes: Sequence[int], recurrence: Sequence[int], end: int) -> list[Step] | None:
    """The steps before `end` that explain the syndromes, sorted, or None if there are none.

    The recurrence, read backwards, is P(x) = prod(x - z). Since sum(S_j / x^(j+1)) is
    sum(w / (x - z)) = W(x) / P(x), each weight is W(z) / P'(z).
    """
    degree = len(recurrence) // 2 - 1
    p_low, p_high = _descending(recurrence)
    s_low, s_high = _descending(syndromes[: 2 * degree])
    w_low = (p_low * s_low + GENERATOR * p_high * s_high).right_shift(degree)
    w_high = (p_low * s_high + p_high * s_low).right_shift(degree)

    found = {}
    for low, high in _roots(p_low * p_low - GENERATOR * p_high * p_high):
        # Of a root and its conjugate, at most one is the point of a position.
        for point in ((low, high), (low, Q - high)):
            if (offset := algebra.offset_at(*point, end)) is not None:
                found[offset] = point
    if len(found) != degree:
        return None

    points = array("I", [part for point in found.values() for part in point])
    tops = _evaluate(w_low, w_high, points)
    bottoms = _evaluate(p_low.derivative(), p_high.derivative(), points)
    result = []
    for offset, top, bottom in zip(found, tops, bottoms, strict=True):
        part = 0 if bottom[0] else 1  # a true weight is in F_Q, so either part shows it
        if not bottom[part]:
            return None
        step = top[part] * pow(bottom[part] * int(_PSI_POWERS[algebra.place(offset)[1]]), -1, Q) % Q
        result.append((offset, step - Q if step > Q // 2 else step))
    return sorted(result)


def seal_of(changes: Sequence[Step], key: Key) -> list[int]:
    """The seal of a file that holds these steps and nothing else."""
    stream, seal = matrix.stream(key), np.zeros(N, np.int64)
    words, loaded = np.empty(STRIPE, "<i4"), None
    exponents = 2 * np.arange(N) + 1
    for offset, step in changes:
        block, index = algebra.place(offset)
        stripe, lane = divmod(block, LANES)
        if stripe != loaded:
            stream.fill(words.view(np.uint8).data, 4 * STRIPE * stripe)
            loaded = stripe
        positions = _REVERSED * LANES + lane
        column = words[positions].astype(np.int64) >> 3
        if (rejected := np.flatnonzero(column >= matrix.FIRST_REJECTED)).size:
            indices = (positions[rejected] + stripe * STRIPE).tolist()
            drawn = matrix.redraw(key, indices)
            column[rejected] = [drawn[word] for word in indices]
        seal = (seal + column * step % Q * _PSI_POWERS[exponents * index % (2 * N)]) % Q
    return list(seal.tolist())


def _descending(pairs: Sequence[int]) -> tuple[nmod_poly, nmod_poly]:
    """The two parts of the polynomial whose coefficients these are, highest first."""
    return nmod_poly(list(pairs[-2::-2]), Q), nmod_poly(list(pairs[::-2]), Q)


def _evaluate(low: nmod_poly, high: nmod_poly, points: "array[int]") -> list[tuple[int, int]]:
    count = max(low.length(), high.length())
    coefficients = array("I", [int(part[k]) for k in range(count) for part in (low, high)])
    values = native.values_at(coefficients, points)
    return list(zip(values[::2], values[1::2], strict=True))


def _roots(norm: nmod_poly) -> Iterator[tuple[int, int]]:
    """One root of each conjugate pair, if `norm` splits into distinct irreducible quadratics.

    Working over F_Q, with conjugation as one more polynomial, is several times quicker than
    FLINT's root finding over F_(Q^2) and than its general factoring.
    """
    if norm.degree() < 2:
        return
    x = nmod_poly([0, 1], Q)
    conjugate = x.pow_mod(Q, norm)
    if conjugate.pow_mod(Q, norm) != x or norm.gcd(conjugate - x).degree():
        return
    shifts, pending = count(), [(norm, conjugate)]
    while pending:
        part, conjugate = pending.pop()
        if part.degree() == 2:
            low = -part[1] / 2  # part is (x - low)^2 - 5 high^2
            yield int(low), int(((low * low - part[0]) / GENERATOR).sqrt())
            continue
        # At each pair of roots this is one number of F_Q, and a square half of the time.
        shift = next(shifts)
        shifted_norm = (x + shift) * (conjugate + shift) % part
        squares = part.gcd(shifted_norm.pow_mod(Q // 2, part) - 1)
        pending += [
            (half, conjugate % half) for half in (squares, part // squares) if half.degree()
        ]
