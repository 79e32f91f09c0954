"""Says in plain words what is doubtful about a fit."""

from collections.abc import Iterator

import numpy as np

from ..theory import polynomials as poly
from ..theory.polynomials import Floats
from .orders import Orders

NEAR_CIRCLE = 1.02  # a root of smaller modulus is near the circle
ON_CIRCLE = 1.001
NEAR_CANCELLING = 0.1  # inverse roots closer than this nearly cancel


def doubts(orders: Orders, coefficients: Floats) -> Iterator[str]:
    """What the roots give away."""
    ar, ma, sar, sma = orders.split(coefficients)
    for kind, phi, theta in ("", ar, ma), ("seasonal ", sar, sma):
        ar_roots, ma_roots = poly.roots(poly.ar_polynomial(phi)), poly.roots(poly.ma_polynomial(theta))
        if len(ar_roots) and abs(ar_roots[0]) < NEAR_CIRCLE:
            yield (
                f"A root of the {kind}AR part is {_place(ar_roots[0])}. The series may not be stationary: "
                "look for a trend or a season, and consider differencing."
            )
        if len(ma_roots) and abs(ma_roots[0]) < NEAR_CIRCLE:
            cause = "one difference too many or " if orders.lost else ""
            yield (
                f"A root of the {kind}MA part is {_place(ma_roots[0])}, where standard errors are "
                f"unreliable. The usual cause is {cause}a model larger than the data support."
            )
        if (np.abs(np.subtract.outer(1 / ar_roots, 1 / ma_roots)) < NEAR_CANCELLING).any():
            yield (
                f"A {kind}pair of AR and MA roots nearly cancel, so the coefficients are poorly determined. "
                "A model with fewer terms on both sides may do as well."
            )


def _place(root: complex) -> str:
    if abs(root) < ON_CIRCLE:
        return "on the unit circle, the boundary of the search"
    return f"near the unit circle (modulus {abs(root):.3f})"
