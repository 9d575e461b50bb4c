"""The ids in a locator, by the tangent Graeffe method of Grenet, van der Hoeven and Lecerf.

P - 1 is 467 times a power of two, so squaring the roots some 240 times lands them all in a small
subgroup, where they can be looked for one by one. A derivative carried along then undoes the
squaring. That is several times quicker than FLINT's general root finding.
"""

import secrets

from flint import fmpz_mod_poly, fmpz_mod_poly_ctx

from nearsum._native import set as native
from nearsum.core import kernels
from nearsum.schemes._set.sketch import GENERATOR, P, numbers, packed

_RING = fmpz_mod_poly_ctx(P)
_ODD_PART, _TWOS = 467, 247
_STEPS_A_CALL = 8  # as long as Ctrl-C has to wait


def ids_in(locator: bytes) -> list[int] | None:
    """The ids, repeats included, if `locator` is a constant times a product of (1 - id z)."""
    coefficients = numbers(locator)
    if not coefficients[0] or not coefficients[-1]:
        return None
    ids: list[int] = []
    for part, repeats in _RING([*reversed(coefficients)]).factor_squarefree()[1]:
        roots = _distinct_roots(part)
        if roots is None:
            return None
        ids += roots * int(repeats)
    return sorted(ids)


def _distinct_roots(poly: fmpz_mod_poly) -> list[int] | None:
    """A random shift decides which roots collide. It changes the time taken, never the result."""
    z, roots = _RING([0, 1]), []
    while poly.degree() > 1:
        shift = secrets.randbelow(P)
        found = [(root + shift) % P for root in _lone_roots(poly.compose(z + shift))]
        if not found and z.pow_mod(P, poly) != z:
            return None
        roots += found
        poly = poly.exact_division(_from_roots(found))
    return [*roots, int(-poly[0] / poly[1])] if poly.degree() else roots


def _lone_roots(poly: fmpz_mod_poly) -> list[int]:
    """The roots whose high powers collide with no other's: about four in five, or more."""
    spare = (4 * poly.degree() // _ODD_PART).bit_length()
    order, steps = _ODD_PART << spare, _TWOS - spare
    a = packed([int(c) for c in poly.coeffs()])
    b = packed([int(c) for c in poly.derivative().coeffs()] + [0])
    for done in range(0, steps, _STEPS_A_CALL):
        a, b = native.square_roots(a, b, min(_STEPS_A_CALL, steps - done))
    powered, tangent = _RING([*numbers(a)]), _RING([*numbers(b)])

    unit, subgroup = pow(GENERATOR, (P - 1) // order, P), [1]
    while len(subgroup) < order:
        subgroup.append(subgroup[-1] * unit % P)
    values = powered.multipoint_evaluate(subgroup)
    powers = [point for point, value in zip(subgroup, values, strict=True) if value == 0]
    slopes = powered.derivative().multipoint_evaluate(powers)
    tangents = tangent.multipoint_evaluate(powers)
    return [int(x * s / t) for x, s, t in zip(powers, slopes, tangents, strict=True) if s != 0]


def _from_roots(roots: list[int]) -> fmpz_mod_poly:
    locator = native.locator_with(kernels.active(), packed([1] + [0] * len(roots)), packed(roots))
    return _RING([*reversed(numbers(locator))])
