"""Attacks on ordinary sketches and on nearsum's schemes, and the games that judge them.

All of it is mathematics on hash functions that it samples itself, in this process.
"""

from nearsum.audit import hypergrid, learners
from nearsum.audit._contests import Contest
from nearsum.audit._games import Oracles, Outcome, Target, play
from nearsum.audit._run import Report, contests, run

__all__ = [
    "Contest",
    "Oracles",
    "Outcome",
    "Report",
    "Target",
    "contests",
    "hypergrid",
    "learners",
    "play",
    "run",
]
