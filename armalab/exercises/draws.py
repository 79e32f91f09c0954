"""The random numbers behind a student's exercise, which are the same on every machine and in every release."""

import hashlib
import json
import unicodedata
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from .._base.inputs import Array
from ..theory.process import ARMA

T = TypeVar("T")


class Redraw(Exception):
    """These numbers would make a poor exercise."""


class Draws:
    """A stream of numbers that follows from its keys alone. numpy keeps `RandomState` frozen."""

    def __init__(self, *keys: str, revision: int = 1) -> None:
        self.revision = revision  # of the exercise, as the handout names it
        digest = hashlib.sha256(json.dumps([tidy_key(key) for key in keys]).encode("ascii")).digest()
        self._stream = np.random.RandomState(np.frombuffer(digest, dtype="<u4"))

    def number(self, low: float, high: float, decimals: int = 2) -> float:
        """A number from low to high, with this many decimals."""
        return round(float(self._stream.uniform(low, high)), decimals) + 0.0

    def signed(self, low: float, high: float, decimals: int = 2) -> float:
        """A number whose size is from low to high, and whose sign is either."""
        return self.pick([-1, 1]) * self.number(low, high, decimals)

    def integer(self, low: int, high: int) -> int:
        """A whole number from low to high, both included."""
        return low + int(self._stream.random_sample() * (high - low + 1))

    def pick(self, options: Sequence[T]) -> T:
        return options[self.integer(0, len(options) - 1)]

    def shuffled(self, options: Sequence[T]) -> list[T]:
        return [options[i] for i in np.argsort(self._stream.random_sample(len(options)))]

    def normals(self, n: int, sigma: float = 1.0, decimals: int = 2) -> Array:
        return (sigma * self._stream.standard_normal(n)).round(decimals) + 0.0

    def path(self, process: ARMA, n: int, decimals: int = 3) -> Array:
        """A simulated path, rounded so that its last bits don't depend on the machine."""
        return process.simulate(n, self._stream).round(decimals) + 0.0

    def require(self, condition: bool | np.bool_, since: int = 1) -> None:
        """Start the draw again unless the condition holds. It must not depend on an optimiser.

        Revisions before `since` ignore the condition, and so keep their numbers.
        """
        if not condition and self.revision >= since:
            raise Redraw


def tidy_key(key: str) -> str:
    """Case, outer spaces and the way that an accent is encoded don't count."""
    return unicodedata.normalize("NFKC", key).strip().casefold()
