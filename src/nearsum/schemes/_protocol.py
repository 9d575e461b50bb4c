"""What every scheme offers, and the digests that they make."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Generic, Self, TypeVar

from nearsum.core import keys
from nearsum.core.container import Container, Parameters
from nearsum.core.errors import FormatError, InputError, MismatchError
from nearsum.core.keys import DEFAULT_KEY, Key
from nearsum.core.output import atomic_output
from nearsum.core.sources import Source, byte_view
from nearsum.schemes._registry import scheme_class
from nearsum.security.level import Level

Result = TypeVar("Result", covariant=True)


@dataclass(frozen=True, kw_only=True)
class Scheme(ABC, Generic[Result]):
    """One hash function: a family, its parameters and a key.

    A family is a frozen dataclass whose own fields are the parameters that its digests store. It
    checks them in `__post_init__`, which also sees the parameters of untrusted digests, and it
    offers a `sample` class method that takes the user's goal. Only `sample` asks the planner: a
    stored digest must still open after the estimates have changed.
    """

    name: ClassVar[str]
    key: Key = DEFAULT_KEY
    insecure: bool = False

    @abstractmethod
    def hash(self, data: Any) -> "Digest":
        """The digest of `data`."""

    def evaluate(self, a: "Digest", b: "Digest") -> Result:
        """Compare the inputs of two digests, from the digests alone."""
        return self._evaluate(self._accept(a), self._accept(b))

    @abstractmethod
    def _evaluate(self, a: bytes, b: bytes) -> Result:
        """Compare two valid payloads."""

    @abstractmethod
    def _check(self, payload: bytes) -> None:
        """Raise `invalid_payload` unless `payload` is the one valid encoding of a digest."""

    @abstractmethod
    def _security(self) -> Level:
        """The assumption, and the cheapest attack that the estimator knows."""

    @property
    def _kind(self) -> str:
        """How a file is read for this function: what `--as` says."""
        return "vector" if self.name == "euclid" else "bytes"

    def _facts(self, payload: bytes) -> dict[str, int]:
        """What a payload says about its input, for `info`."""
        return {}

    def _common(self, other: Self) -> Self:
        """The function under which digests of both this one and `other` can be compared."""
        mine, theirs = self._parameters(), other._parameters()
        for name in sorted(mine.keys() | theirs.keys()):
            if mine.get(name) != theirs.get(name):
                raise MismatchError(
                    f"the digests differ in {name}: {mine.get(name)} and {theirs.get(name)}; "
                    "hash both inputs with the same options"
                )
        return self

    def _narrow(self, payload: bytes) -> bytes:
        """This function's payload, from that of one whose `_common` with it is this one."""
        return payload

    def _merge(self, payloads: Sequence[bytes]) -> bytes:
        raise InputError(f"{self.name} digests cannot be merged; hash the whole input")

    def _update(self, payload: bytes, offset: int, old: memoryview, new: memoryview) -> bytes:
        raise InputError(f"{self.name} digests cannot be updated by offset; hash the input again")

    def _edit(self, payload: bytes, elements: Iterable[bytes | str], remove: bool) -> bytes:
        raise InputError(f"{self.name} digests have no elements to add or remove")

    def _parameters(self) -> Parameters:
        shared = {field.name for field in fields(Scheme)}
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name not in shared}

    @classmethod
    def _from_container(cls, stored: Container, key: Key) -> Self:
        try:
            scheme = cls(key=key, insecure=stored.insecure, **stored.parameters)
        except (InputError, TypeError) as error:
            cause = error if isinstance(error, InputError) else "some are missing or unknown"
            raise FormatError("parameters", f"the digest has invalid parameters: {cause}") from None
        if scheme._parameters() != stored.parameters:
            raise FormatError("parameters", f"the digest's parameters do not fit {cls.name}")
        return scheme

    def _digest(self, payload: bytes) -> "Digest":
        stored = Container(self.name, self._parameters(), self.key.id, payload, self.insecure)
        if self.key.secret:
            from nearsum.core.encryption import encrypt

            stored = encrypt(stored, self.key)
        return Digest(stored, self)

    def _accept(self, digest: "Digest") -> bytes:
        """The payload of `digest`, as this function would have made it."""
        _require_digests([digest])
        if digest.scheme != self.name:
            raise _different_schemes(self.name, digest.scheme)
        if self._common(digest._function(self.key)) != self:
            raise MismatchError(f"{digest} is too coarse for {self}; hash its input again")
        return self._narrow(digest._payload(self.key))


@dataclass(frozen=True, repr=False)
class Digest:
    """A small, immutable summary of an input. Two are equal when their stored bytes are."""

    _stored: Container
    # Its key is the default one when the digest was read from bytes and its own is not known.
    _scheme: Scheme[Any] = field(compare=False)

    @classmethod
    def from_bytes(cls, stored: Source) -> Self:
        """Read what `to_bytes` wrote. Anything else raises FormatError."""
        decoded = Container.decode(bytes(byte_view(stored)))
        scheme = scheme_class(decoded.scheme)._from_container(decoded, DEFAULT_KEY)
        if not decoded.encrypted:
            scheme._check(decoded.payload)
        return cls(decoded, scheme)

    def to_bytes(self) -> bytes:
        """The stored form, which is the same on every machine."""
        return self._stored.encode()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the digest to `path`, atomically, replacing any file there."""
        with atomic_output(path, overwrite=True) as file:
            file.write(self.to_bytes())

    @property
    def scheme(self) -> str:
        """The name of the hash family."""
        return self._stored.scheme

    @property
    def key_id(self) -> str:
        """The `id` of the key that made this digest."""
        return self._stored.key_id

    @property
    def tolerance(self) -> int | None:
        """The largest distance that this digest resolves, where its scheme has one."""
        tolerance = self._stored.parameters.get("tolerance")
        return tolerance if isinstance(tolerance, int) else None

    def update(self, offset: int, old: Source, new: Source, *, key: Key | None = None) -> "Digest":
        """The digest after the bytes `old` at `offset` become `new`, with no pass over the rest.

        `old` and `new` may differ in length only at the end of the input, to append or truncate.
        A digest cannot check `old`: wrong bytes there give the digest of no file.
        """
        scheme = self._function(key)
        payload = scheme._accept(self)
        return scheme._digest(scheme._update(payload, offset, byte_view(old), byte_view(new)))

    def add(self, elements: Iterable[bytes | str], *, key: Key | None = None) -> "Digest":
        """The digest of the set with these elements added."""
        scheme = self._function(key)
        return scheme._digest(scheme._edit(scheme._accept(self), elements, remove=False))

    def remove(self, elements: Iterable[bytes | str], *, key: Key | None = None) -> "Digest":
        """The digest of the set with one copy of each of these elements removed.

        A digest can rarely check that they were there. If not, the result is that of no set.
        """
        scheme = self._function(key)
        return scheme._digest(scheme._edit(scheme._accept(self), elements, remove=True))

    def __add__(self, other: "Digest") -> "Digest":
        """The digest of two shards together."""
        return merge([self, other]) if isinstance(other, Digest) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._stored.payload)

    def __reduce__(self) -> tuple[object, ...]:
        """A pickle holds the stored bytes, and so never a key."""
        return Digest.from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        parameters = "".join(f" {k}={v!r}" for k, v in self._stored.parameters.items())
        return f"<nearsum.Digest {self.scheme}{parameters}>"

    def _payload(self, key: Key | None = None) -> bytes:
        """The valid payload. A secret key, given or known, must vouch for it."""
        known = self._scheme.key if key is None else key
        if not (self._stored.encrypted or known.secret):
            return self._stored.payload

        from nearsum.core.encryption import decrypt

        scheme = self._function(key)
        payload = decrypt(self._stored, scheme.key)
        scheme._check(payload)
        return payload

    def _function(self, key: Key | None) -> Scheme[Any]:
        """The hash function that made this digest. `key` is needed unless it is known already."""
        key = self._scheme.key if key is None else keys.resolve(key)
        if key.id != self.key_id:
            raise MismatchError(
                f"the digest was made with {_named(self.key_id)}, not {_named(key.id)}; "
                + ("leave out --key" if self.key_id == DEFAULT_KEY.id else "give it with --key")
            )
        return self._scheme if key == self._scheme.key else replace(self._scheme, key=key)


def common_function(digests: Sequence[Digest], key: Key | None) -> Scheme[Any]:
    """The function, key included, under which all of `digests` compare."""
    scheme = common_parameters(digests)
    known = (d._scheme.key for d in digests if d._scheme.key.id == d.key_id)
    key = digests[0]._function(key or next(known, None)).key
    return scheme if scheme.key is key else replace(scheme, key=key)


def merge(digests: Sequence[Digest], key: Key | None = None) -> Digest:
    """Add up shards. That is plain addition, so only a secret key need be at hand."""
    scheme = common_parameters(digests)
    if key or any(digest._stored.encrypted or digest._scheme.key.secret for digest in digests):
        scheme = common_function(digests, key)
        return scheme._digest(scheme._merge([scheme._accept(digest) for digest in digests]))
    payload = scheme._merge([scheme._narrow(digest._stored.payload) for digest in digests])
    stored = replace(digests[0]._stored, parameters=scheme._parameters(), payload=payload)
    return Digest(stored, scheme)


def invalid_payload(cause: str) -> FormatError:
    return FormatError("payload", f"the digest is invalid: {cause}; hash its input again")


def common_parameters(digests: Sequence[Digest]) -> Scheme[Any]:
    """Like `common_function`, but its key may be the wrong one."""
    _require_digests(digests)
    first, scheme = digests[0], digests[0]._scheme
    for other in digests[1:]:
        if other.scheme != first.scheme:
            raise _different_schemes(first.scheme, other.scheme)
        if other.key_id != first.key_id:
            raise MismatchError(
                f"the digests were made with different keys, {_named(first.key_id)} and "
                f"{_named(other.key_id)}; hash both inputs with the same key"
            )
        scheme = scheme._common(other._scheme)
    return scheme


def _require_digests(digests: Sequence[object]) -> None:
    if not digests:
        raise InputError("expected at least one digest")
    for digest in digests:
        if not isinstance(digest, Digest):
            raise InputError(f"expected a Digest, not {type(digest).__name__}; see nearsum.load")


def _different_schemes(first: str, second: str) -> MismatchError:
    return MismatchError(f"the schemes differ, {first} and {second}; hash both inputs the same way")


def _named(key_id: str) -> str:
    return "the default key" if key_id == DEFAULT_KEY.id else f"key {key_id[:16]}"
