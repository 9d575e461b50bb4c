from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from nearsum.cli import _options as options
from nearsum.cli._terminal import counted, report

if TYPE_CHECKING:
    from nearsum._safe.planning import Option, Plan


@click.command("plan")
@click.option("--size", type=options.SIZE, required=True, help="The input's size, such as 1GiB.")
@click.option("-t", "--tolerance", default=64, show_default=True, help="Differences to resolve.")
@click.option("--far", type=int, help="What gap and sparse must call far.  [default: 3 t]")
@click.option("--security", default=128, show_default=True, help="The least attack cost, in bits.")
@click.option(
    "--as",
    "kind",
    type=click.Choice(["bytes", "lines", "vector", "number"], case_sensitive=False),
    default="bytes",
    help="What to recommend for; rows and trees are like lines.  [default: bytes]",
)
@click.option("--bound", default=255, show_default=True, help="A vector's largest value.")
@options.json_option
def command(as_json: bool, **job: Any) -> None:
    """Show what each scheme would cost and promise, and recommend one."""
    from nearsum._safe.planning import plan

    planned = plan(**job)
    report(as_json, asdict(planned), *_lines(planned))


def _lines(plan: "Plan") -> Iterator[str]:
    size = counted(plan.size, "byte")
    yield f"{size}, tolerance {plan.tolerance:,}, {plan.security}-bit security"
    yield f"Recommended: {plan.recommended or 'none'}; {plan.reason}."
    yield ""
    yield f"{'scheme':<8}{'digest bytes':>14}{'compression':>16}{'over bound':>14}{'security':>10}"
    for option in plan.schemes:
        yield _row(option)
    yield ""
    yield (
        f"Lower bounds for {plan.tolerance:,} bits: {plan.counting_bound_bytes:,.0f} bytes to name "
        f"them (counting), about {plan.indexing_bound_bytes:,.0f} to count them (FLS Theorem 14)."
    )
    for option in plan.schemes:
        yield from ("", f"{option.scheme}: {option.answers}")
        yield from (f"  {label:<16} {text}" for label, text in _details(option) if text)
    yield from ("", "Impossible for any scheme:")
    for entry in plan.impossible:
        yield from (f"  {entry.goal}:", f"    {entry.reason} ({entry.source}).")


def _row(option: "Option") -> str:
    if option.digest_bytes is None:
        return f"{option.scheme:<8}{'-':>14}{'-':>16}{'-':>14}{'-':>10}  refused"
    return (
        f"{option.scheme:<8}{option.digest_bytes:>14,}{_times(option.compression):>16}"
        f"{_times(option.lower_bound_ratio):>14}{option.security_bits:>10}"
        + ("  refused" if option.refusal else "")
    )


def _times(ratio: float | None) -> str:
    return "-" if ratio is None else f"{ratio:,.0f}x" if ratio >= 100 else f"{ratio:.3g}x"


def _details(option: "Option") -> Iterator[tuple[str, str | None]]:
    yield "refused", option.refusal
    yield "parameters", " ".join(f"{name}={v}" for name, v in option.parameters.items() if v)
    yield "assumption", option.assumption
    yield "robustness", option.robustness
    yield "cheapest attack", option.attack
    if limits := option.contraction:
        names = ("statistical", "online", "lattice", "birthday", "safe")
        yield "contraction", ", ".join(f"{name} {limits[name]:.2g}" for name in names)
        yield "distortion", f"{limits['distortion']:.2g}, between the ends of the interval"
