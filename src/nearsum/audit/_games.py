"""The four robustness games of Boyle, LaVigne and Vaikuntanathan (Definitions 4, 5, 7 and 9)."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal, get_args

from nearsum.core import keys
from nearsum.core.errors import InputError
from nearsum.core.keys import Key

Access = Literal["none", "evaluation", "both", "direct"]
Pair = tuple[Any, Any]

_LEVELS: tuple[Access, ...] = get_args(Access)


@dataclass(frozen=True)
class Target:
    """A family of hash functions, and what it promises.

    `sample(key)` gives an object with `hash(x)` and `evaluate(a, b)`. `truth(x, y)` is the real
    state of affairs, such as a distance, and `allows(truth, answer)` says whether the promise
    permits that answer for it. `promise` puts that in words.
    """

    name: str
    sample: Callable[[Key], Any]
    truth: Callable[[Any, Any], Any]
    allows: Callable[[Any, Any], bool]
    promise: str = ""


@dataclass(frozen=True)
class Outcome:
    """The adversary's pair, the truth about it, and what its digests said."""

    won: bool
    pair: Pair
    truth: Any
    answer: Any
    queries: int


class Oracles:
    """What an adversary is handed. Whatever its game does not grant raises InputError."""

    def __init__(self, function: Any, access: Access) -> None:
        self.__function, self.__access, self._queries = function, access, 0

    def compare(self, x: Any, y: Any) -> Any:
        """The answer for two inputs. From "evaluation" up."""
        function = self.__granted("evaluation", "compare")
        return function.evaluate(function.hash(x), function.hash(y))

    def hash(self, x: Any) -> Any:
        """The digest of an input. From "both" up."""
        return self.__granted("both", "hash").hash(x)

    def evaluate(self, a: Any, b: Any) -> Any:
        """The answer for two digests. From "both" up."""
        return self.__granted("both", "evaluate").evaluate(a, b)

    def function(self) -> Any:
        """The hash function itself, key and all. Only in "direct"."""
        return self.__granted("direct", "function")

    def __granted(self, needed: Access, name: str) -> Any:
        if _LEVELS.index(self.__access) < _LEVELS.index(needed):
            raise InputError(f"the game {self.__access!r} has no {name}(); play {needed!r}")
        self._queries += 1
        return self.__function


Adversary = Callable[[Oracles], Pair]


def play(
    target: Target, adversary: Adversary, access: Access = "direct", *, key: Key | None = None
) -> Outcome:
    """Sample a function, by default with a fresh key, and judge the pair that `adversary` returns.

    It wins if the pair's digests give an answer that the truth does not allow. An input that the
    function refuses is an error, and neither a win nor a loss.
    """
    if access not in _LEVELS:
        raise InputError(f"access must be one of {', '.join(_LEVELS)}, not {access!r}")
    function = target.sample(Key.generate() if key is None else keys.resolve(key))
    oracles = Oracles(deepcopy(function), access)  # nothing that it does reaches the judge's copy
    pair = adversary(oracles)
    if not isinstance(pair, tuple) or len(pair) != 2:
        raise InputError(f"an adversary must return a pair of inputs, not {type(pair).__name__}")
    # Each use has its own copy, in case reading an input uses it up or changes it.
    answer = function.evaluate(*(function.hash(deepcopy(side)) for side in pair))
    truth = target.truth(*map(deepcopy, pair))
    return Outcome(not target.allows(truth, answer), pair, truth, answer, oracles._queries)
