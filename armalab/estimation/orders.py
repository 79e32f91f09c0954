"""The shape of a model: its orders, its parameters' names, and how they multiply out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import inputs
from ..theory import polynomials as poly
from ..theory.polynomials import Floats

MAX_ORDER = 50
MAX_SEASONAL_ORDER = 4
MAX_DIFFERENCES = 3
MAX_LAG = 400


@dataclass(frozen=True)
class Orders:
    """ARIMA(p, d, q)(P, D, Q)[s]. Coefficients always come in the order ar, ma, sar, sma."""

    p: int
    d: int
    q: int
    P: int = 0
    D: int = 0
    Q: int = 0
    s: int = 0
    constant: bool = False

    @classmethod
    def checked(cls, order: Any, seasonal_order: Any, constant: bool | None) -> "Orders":
        """The orders that a caller of `fit` means."""
        p, d, q = _unpack(order, "order", "pdq", "order=(1, 0, 1) is an ARMA(1,1)")
        P, D, Q, s = _unpack(seasonal_order, "seasonal_order", "PDQs", "seasonal_order=(0, 1, 1, 12)")
        if (P or D or Q) and s < 2:
            raise ValueError(
                f"Seasonal terms need a period s of at least 2, but it is {s}. For months use 12."
            )
        if (reach := max(p + s * P, q + s * Q, d + s * D)) > MAX_LAG:
            raise ValueError(
                f"This model reaches back {reach} steps and the limit is {MAX_LAG}. Use fewer seasonal "
                "terms, or remove a long season by regression on sines and cosines."
            )
        if constant not in (None, True, False):
            raise ValueError(f"constant must be True, False or None, but it is {constant!r}.")
        if constant and d + D > 1:
            raise ValueError(
                f"With {d + D} differences a constant would be a polynomial trend. Leave constant out, "
                "or difference once to fit a drift."
            )
        return cls(
            p, d, q, P, D, Q, s if P or D or Q else 0, d + D == 0 if constant is None else bool(constant)
        )

    @property
    def size(self) -> int:
        """The number of AR and MA coefficients."""
        return self.p + self.q + self.P + self.Q

    @property
    def lost(self) -> int:
        """The number of values that differencing uses up."""
        return self.d + self.s * self.D

    @property
    def names(self) -> list[str]:
        counts = {"ar": self.p, "ma": self.q, "sar": self.P, "sma": self.Q}
        names = [f"{side}{lag}" for side, count in counts.items() for lag in range(1, count + 1)]
        return names + ["drift" if self.lost else "mean"] * self.constant

    def split(self, values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """One value per coefficient, cut into ar, ma, sar and sma."""
        a, b, c = self.p, self.p + self.q, self.p + self.q + self.P
        return values[:a], values[a:b], values[b:c], values[c : self.size]

    def from_partials(self, partials: Floats) -> list[float]:
        """Coefficients that are stationary and invertible, from any numbers between −1 and 1."""
        ar, ma, sar, sma = map(poly.from_partials, self.split(partials))
        return [*ar, *[-value for value in ma], *sar, *[-value for value in sma]]

    def to_partials(self, coefficients: Floats) -> list[float]:
        """The inverse of `from_partials`. Roots inside the circle are first pushed outside."""
        partials: list[float] = []
        for sign, block in zip((1, -1, 1, -1), self.split(coefficients)):
            while (found := poly.to_partials([sign * value for value in block])) is None:
                block = poly.damp(block, 0.95)
            partials += found
        return partials

    def multiply_out(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """The φ and θ of φ(B)Φ(Bˢ) and θ(B)Θ(Bˢ)."""
        phi, theta, sar, sma = self.split(coefficients)
        if sar:
            phi = (-np.convolve(poly.ar_polynomial(phi), poly.in_steps(poly.ar_polynomial(sar), self.s)))[
                1:
            ].tolist()
        if sma:
            theta = np.convolve(poly.ma_polynomial(theta), poly.in_steps(poly.ma_polynomial(sma), self.s))[
                1:
            ].tolist()
        return phi, theta

    @property
    def differencing(self) -> poly.Differencing:
        return poly.Differencing(self.d, self.D, self.s if self.D else 0)

    def __str__(self) -> str:
        if self.s:
            return f"ARIMA({self.p},{self.d},{self.q})({self.P},{self.D},{self.Q})[{self.s}]"
        return f"ARIMA({self.p},{self.d},{self.q})" if self.d else f"ARMA({self.p},{self.q})"


def _unpack(order: Any, name: str, letters: str, example: str) -> list[int]:
    if not isinstance(order, tuple | list | np.ndarray) or len(order) != len(letters):
        raise ValueError(
            f"{name} must be {len(letters)} whole numbers ({', '.join(letters)}), but it is {order!r}. "
            f"For example, {example}."
        )
    limits = dict(p=MAX_ORDER, q=MAX_ORDER, P=MAX_SEASONAL_ORDER, Q=MAX_SEASONAL_ORDER, s=MAX_LAG)
    return [
        inputs.whole(value, f"{letter} in {name}", 0, limits.get(letter, MAX_DIFFERENCES))
        for letter, value in zip(letters, order)
    ]
