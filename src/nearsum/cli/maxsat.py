import click

from nearsum.cli import _options as options
from nearsum.cli._options import FILE
from nearsum.cli._terminal import DIFFERENT, FINE, report


@click.command("maxsat")
@click.argument("file", type=FILE)
@click.option(
    "--eps",
    type=float,
    default=0.0,
    metavar="E",
    help="Stop within a factor 1 + E of the greatest satisfied weight.  [default: 0, exact]",
)
@click.option(
    "--method", default="scan", metavar="NAME", help="A method of `search`.  [default: scan]"
)
@click.option("--seed", type=int, default=0, help="For the method's random choices.  [default: 0]")
@options.threads_option
@options.json_option
def command(
    file: str, eps: float, method: str, seed: int, threads: int | None, as_json: bool
) -> int:
    """Satisfy the most clauses of a small formula.

    FILE is DIMACS CNF or WCNF, with up to 40 variables. The output is the MaxSAT Evaluation's: the
    status (s), the weight left unsatisfied (o), and a digit for each variable (v). The exit status
    is 1 if the hard clauses cannot all be satisfied.
    """
    from nearsum import maxsat

    source = options.source(file)
    try:
        found = maxsat.solve(source, eps=eps, method=method.lower(), seed=seed, threads=threads)  # type: ignore[arg-type]
    except maxsat.UnsatisfiableError:
        nothing = {"cost": None, "satisfied": None, "assignment": None, "optimal": False}
        report(as_json, nothing, "s UNSATISFIABLE")
        return DIFFERENT
    status = "OPTIMUM FOUND" if found.optimal else "SATISFIABLE"
    digits = "".join("01"[literal > 0] for literal in found.assignment)
    report(as_json, vars(found), f"s {status}", f"o {found.cost}", f"v {digits}")
    return FINE
