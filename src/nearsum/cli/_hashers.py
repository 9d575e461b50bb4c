"""From the options of `hash` to the function that hashes one PATH."""

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import nearsum
from nearsum.cli import _options as options
from nearsum.cli._families import FAMILIES, given_options, sample_family
from nearsum.core.errors import InputError, file_errors

Hasher = Callable[[str], "nearsum.Digest"]

SCHEMES = ("exact", "set", *FAMILIES, "euclid")

_KINDS = {"set": ("lines", "rows", "tree", "blocks"), "euclid": ("vector",)}  # the others: bytes
_READING = ("tolerance", "offset", "columns", "encoding", "decimal_comma", "block_size")
_VECTOR = ("bound", "low", "high", "outputs", "security", "insecure")


@contextmanager
def hasher(
    scheme: str | None,
    kind: str | None,
    key: "nearsum.Key | None",
    threads: int | None,
    cluster: str | None,
    **choices: Any,
) -> Iterator[Hasher]:
    given = given_options(**choices)
    if scheme and kind and kind not in _KINDS.get(scheme, ("bytes",)):
        raise InputError(f"--scheme {scheme} does not go with --as {kind}; leave one out")
    if cluster and (scheme in FAMILIES or scheme == "euclid" or kind == "vector"):
        raise InputError("--cluster goes with the exact and set schemes; leave it out")

    def kind_of(path: str) -> Any:
        if scheme == "set" and not kind:
            return "tree" if os.path.isdir(path) else "lines"
        return kind or ("bytes" if scheme else None)

    if scheme in FAMILIES:
        yield lambda path: _of_family(path, str(scheme), key, threads, given)
    elif scheme == "euclid" or kind == "vector":
        from nearsum._safe.vectors import digest_vector

        _refuse_others(given, _VECTOR, "--as vector")
        yield lambda path: digest_vector(options.source(path), key=key, threads=threads, **given)
    elif cluster:
        from nearsum.cluster import _workers, digest

        _refuse_others(given, _READING, "the exact and set schemes")
        with _workers.connect(cluster, threads) as client:
            yield lambda path: digest(
                client, options.shared(path), kind=kind_of(path), key=key, **given
            )
    else:
        _refuse_others(given, _READING, "the exact and set schemes")
        yield lambda path: nearsum.digest(
            options.source(path), kind=kind_of(path), key=key, threads=threads, **given
        )


def _of_family(
    path: str, name: str, key: "nearsum.Key | None", threads: int | None, given: dict[str, Any]
) -> "nearsum.Digest":
    source = options.source(path)
    with file_errors("read", path):
        status = os.stat(path) if path != options.STANDARD else None
    size = status.st_size if status and stat.S_ISREG(status.st_mode) else None
    scheme: Any = sample_family(name, size=size, key=key, **({"tolerance": None} | given))
    made: nearsum.Digest = scheme.hash(source, threads=threads)
    return made


def _refuse_others(given: dict[str, Any], allowed: tuple[str, ...], choice: str) -> None:
    for name in given:
        if name not in allowed:
            raise InputError(f"--{name.replace('_', '-')} does not go with {choice}; leave it out")
