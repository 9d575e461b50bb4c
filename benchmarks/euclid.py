"""The euclid scheme beside scikit-learn's GaussianRandomProjection, and on images."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from PIL import Image
from sklearn.random_projection import GaussianRandomProjection

from benchmarks._harness import NEARSUM, Cost, Table, Targets, race, run_process, seconds
from nearsum.schemes import Euclid
from nearsum.security import euclid as planner
from nearsum.sklearn import EuclidProjection


def run(scratch: Path) -> Iterator[Table]:
    generator, targets = np.random.default_rng(0), Targets("euclid-targets")
    rows = generator.integers(0, 256, (2000, 16384), np.uint8)
    scheme = Euclid.sample(dimension=rows.shape[1])
    calls: dict[str, Callable[[], object]] = {
        "peer": lambda: GaussianRandomProjection(scheme.outputs).fit_transform(rows),
        "`EuclidProjection`": lambda: EuclidProjection().fit_transform(rows),
        "`hash_many`": lambda: scheme.hash_many(rows),
    }
    costs = race({name: lambda f=call: Cost(seconds(f, 1), 0) for name, call in calls.items()}, 3)
    peer = costs.pop("peer").seconds
    for name, cost in costs.items():
        targets.check(
            f"{name} on 2,000 vectors of 16,384 bytes within 1.5x of `GaussianRandomProjection`",
            f"{cost.seconds:.2f} s against {peer:.2f} s, {cost.seconds / peer:.2f}x",
            cost.seconds < 1.5 * peer,
        )
    for name, shape in (("grey", (1024, 1024)), ("colour", (1024, 1024, 3))):
        path = scratch / f"{name}.png"
        Image.fromarray(generator.integers(0, 256, shape, np.uint8)).save(path)
        cost = run_process([*NEARSUM, "hash", "--as", "vector", path])
        targets.check(
            f"A 1-megapixel {name} image in under 1 GB",
            f"{cost.megabytes:.0f} MB, {cost.seconds:.1f} s",
            cost.megabytes < 1000,
        )
    yield targets
    yield plans()


def plans() -> Table:
    header = ["Values", "Bound", "Fewest outputs", "Outputs", "Payload", "Online limit"]
    table = Table("euclid-plans", [*header, "Lattice", "Sieving", "Safe", "Distortion"])
    table.note = "Computed by the planner at 128 bits. The last five columns are models, not runs."
    for dimension, bound in ((2048, 255), (16384, 255), (3 << 20, 255), (65536, 1), (4096, 65535)):
        plan = planner.plan(dimension, bound)
        counts = dimension, bound, planner.fewest_outputs(dimension, bound), plan.outputs
        ratios = plan.online, plan.lattice, plan.birthday, plan.safe, plan.distortion
        table.add(
            *(f"{count:,}" for count in counts),
            f"{plan.payload_bytes:,} B",
            *(f"{ratio:.1e}" for ratio in ratios),
        )
    return table
