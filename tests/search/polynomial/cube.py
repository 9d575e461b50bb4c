"""Small cubes and graphs, on which every input can be tried."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from nearsum.search._polynomial.expanders import ramanujan


def cube(bits):
    return (np.arange(2**bits)[:, None] >> np.arange(bits) & 1).astype(np.uint8)


def walk_matrix(graph):
    counts = [np.bincount(row, minlength=graph.vertices) for row in graph.neighbours()]
    return np.array(counts) / graph.degree


def measured(graph):
    """`graph` with its true λ, rounded up."""
    sizes = np.sort(np.abs(np.linalg.eigvalsh(walk_matrix(graph))))
    return replace(graph, lam=Fraction(int(sizes[-2] * 10**6) + 1, 10**6))


def small_expander():
    """14 vertices, and not the complete graph."""
    return measured(ramanujan(14, Fraction(2, 5)))
