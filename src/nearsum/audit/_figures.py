"""The report's figures. Each draws on a matplotlib Axes, from measurements of its own."""

import io
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from nearsum.audit import hypergrid
from nearsum.audit._lattices import Integers
from nearsum.audit.hypergrid import Instance
from nearsum.core import extras, limits
from nearsum.core.errors import MissingExtraError
from nearsum.schemes._exact import sketch
from nearsum.security import euclid as planner
from nearsum.security import peel

_BLUE, _RED, _GREEN, _GOLD, _GREY = "#0072b2", "#c2410c", "#009e73", "#b8860b", "#555555"
_OUTPUTS, _BOUND = 24, 16
_FILE_BITS = 2**33


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    draw: Callable[[Any, int], None]

    def svg(self, seed: int) -> bytes:
        matplotlib = extras.require("matplotlib", "report", "a figure")
        figure = extras.require("matplotlib.figure", "report", "a figure").Figure((7.5, 4.2))
        axes, out = figure.add_subplot(), io.BytesIO()
        self.draw(axes, seed)
        axes.spines[["top", "right"]].set_visible(False)
        with matplotlib.rc_context({"svg.hashsalt": "nearsum"}):
            unstamped = dict.fromkeys(["Date", "Creator", "Format", "Type"])
            figure.savefig(out, format="svg", bbox_inches="tight", metadata=unstamped)
        return out.getvalue()


def _phases(axes: Any, seed: int) -> None:
    widths = np.geomspace(_OUTPUTS + 1, 2048 * _OUTPUTS, 200).round().astype(int)
    shapes, top = [planner.Projection(n, _BOUND, _OUTPUTS) for n in widths], 1e9
    online = [1 / planner.online_limit(shape) for shape in shapes]
    exist = [1 / max(planner.statistical_threshold(shape), 0.1 / top) for shape in shapes]
    ratios = widths / _OUTPUTS
    axes.fill_between(ratios, 1, online, color=_BLUE, alpha=0.1, linewidth=0)
    axes.fill_between(ratios, exist, 10 * top, color=_RED, alpha=0.1, linewidth=0)
    axes.plot(ratios, online, color=_BLUE, label="conjectured online limit")
    axes.plot(ratios, exist, color=_RED, label="statistical threshold")
    for x, y, text in ((300, 4, "easy"), (1.1, 1e8, "no solution"), (60, 1e8, "conjectured hard")):
        axes.text(x, y, text, color=_GREY, style="italic")

    def lll(instance: Instance) -> Integers:
        columns = min(instance.matrix.shape[1], _OUTPUTS + 32)
        return hypergrid.reduce_lattice(instance, columns=columns, after_cool=True)

    solvers: list[tuple[str, Callable[[Instance], Integers], str, str]] = [
        ("Cool", hypergrid.cool, "o", _BLUE),
        ("KernelRound", partial(hypergrid.kernel_round, seed=seed), "s", _GREEN),
        ("LLL, after Cool where there is room", lll, "^", _GOLD),
    ]
    measured = [1.5, 2, 3, 8, 32, 128, 512, 2048]
    sample = partial(Instance.sample, outputs=_OUTPUTS, bound=_BOUND, seed=seed)
    instances = [sample(dimension=round(ratio * _OUTPUTS)) for ratio in measured]
    for name, solve, marker, colour in solvers:
        with suppress(MissingExtraError):  # the report lists the lattice attacks as skipped
            found = [1 / each.contraction(solve(each)) for each in instances]
            axes.plot(measured, found, marker, color=colour, label=name, clip_on=False)
    axes.set(xscale="log", yscale="log", xlim=(1, 2048), ylim=(1, top))
    axes.set(
        xlabel="values for each output, n / m", ylabel="strength of the attack, 1 / contraction"
    )
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, frameon=False)


def _trajectory(axes: Any, seed: int) -> None:
    outputs = 50
    instance = Instance.sample(dimension=1500, outputs=outputs, bound=8, seed=seed)
    x = hypergrid.cool(instance)
    lengths = np.linalg.norm(np.cumsum(instance.matrix * x, axis=1), axis=0) / outputs
    axes.plot(lengths, color=_BLUE, linewidth=1, label="measured")
    axes.plot(math.sqrt(math.pi / 8) * np.abs(x), "--", color=_RED, label="√(π/8) · temperature")
    axes.set(
        xlabel="columns used", ylabel="length of the sum / m", xlim=(0, len(x)), ylim=(0, None)
    )
    axes.legend(frameon=False)


def _sizes(axes: Any, seed: int) -> None:
    tolerances = [1 << power for power in range(limits.TOLERANCE.bit_length())]
    few = tolerances[:9]
    tables = [peel.plan(2 * _FILE_BITS, 2 * t, 128).payload_bytes for t in few]
    floor = [t * math.log2(_FILE_BITS // (t + 1)) / 8 for t in tolerances]
    axes.plot(few, tables, "s-", color=_GREEN, label="peel")
    axes.plot(tolerances, [*map(sketch.payload_size, tolerances)], "o-", color=_BLUE, label="exact")
    axes.plot(tolerances, floor, color=_RED, label="lower bound")
    axes.fill_between(tolerances, 1, floor, color=_RED, alpha=0.1, linewidth=0)
    axes.set(xscale="log", yscale="log", xlim=(1, tolerances[-1]), ylim=(1, None))
    axes.set(xlabel="tolerance, t", ylabel="bytes")
    axes.legend(frameon=False)


FIGURES = (
    Figure(
        "Where contraction is easy",
        f"Figure 1 of Bogdanov, Rosen, Vafa and Vaikuntanathan, with points measured at "
        f"m = {_OUTPUTS} and B = {_BOUND}. Higher is a stronger attack. With so few outputs, "
        "lattice reduction goes far past the conjectured limit, so the planner prices it too.",
        _phases,
    ),
    Figure(
        "Cool's trajectory",
        "Their Figure 3, at m = 50, followed here by the cooling from 8 to 1. The running sum "
        "stays near a fixed point that does not grow with the number of columns.",
        _trajectory,
    ),
    Figure(
        "Digest size and the lower bound",
        "Payloads for a file of 1 GiB, at 128 bits of security. The bound is what the indexing "
        "reduction of Fleischhacker, Larsen and Simkin can put in a digest and read back: "
        "t·log₂(bits / (t + 1)) bits.",
        _sizes,
    ),
)
