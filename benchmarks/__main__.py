"""Runs benchmarks, prints their tables and, with --write, puts them in the docs.

A benchmark is a module here whose `run(scratch)` yields Tables. A table named N replaces what
stands between `<!-- table N -->` and `<!-- end -->`, in the README and under docs/.
"""

import argparse
import os
import pkgutil
import re
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks._harness import Table

ROOT = Path(__file__).parents[1]
NAMES = [m.name for m in pkgutil.iter_modules([str(ROOT / "benchmarks")]) if m.name[0] != "_"]


def publish(table: Table) -> None:
    block = re.compile(rf"(<!-- table {table.name} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        text, found = block.subn(lambda m: f"{m[1]}{table}\n{m[2]}", page.read_text("utf-8"))
        if found:
            page.write_text(text, "utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(NAMES)}; default all")
    parser.add_argument("--write", action="store_true", help="update the docs' tables")
    arguments = parser.parse_args()
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled

    missed = False
    for name in arguments.names or NAMES:
        with tempfile.TemporaryDirectory() as scratch:
            for table in import_module(f"benchmarks.{name}").run(Path(scratch)):
                print(f"\n{table.name}\n\n{table}", flush=True)
                missed |= table.missed
                if arguments.write:
                    publish(table)
    return missed


sys.exit(main())
