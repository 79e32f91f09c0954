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
    """What the roots give away. The notes never ask both for more differencing and for less."""
    ar, ma, sar, sma = orders.split(coefficients)
    parts = [
        (kind, poly.roots(poly.ar_polynomial(phi)), poly.roots(poly.ma_polynomial(theta)), differences)
        for kind, phi, theta, differences in [("", ar, ma, orders.lost), ("seasonal ", sar, sma, orders.D)]
    ]
    # An MA root undoes a difference only if it lies at 1, and if no AR root is there to undo it in turn.
    undone = [
        kind
        for kind, ar_roots, ma_roots, differences in parts
        if differences and (np.abs(1 / _at_the_circle(ma_roots, ar_roots) - 1) < NEAR_CANCELLING).any()
    ]
    for kind, ar_roots, ma_roots, _ in parts:
        if len(ar_roots) and abs(ar_roots[0]) < NEAR_CIRCLE:
            if not len(_at_the_circle(ar_roots, ma_roots)):
                advice = (
                    "An MA root nearly cancels it, so try a smaller model before you change the differencing."
                )
            elif undone:
                advice = f"Deal with the {undone[0]}MA root first, and see whether this one stays."
            else:
                advice = "The series may not be stationary: look for a trend or a season, and consider differencing."
            yield f"A root of the {kind}AR part is {_place(ar_roots[0])}. {advice}"
        if len(ma_roots) and abs(ma_roots[0]) < NEAR_CIRCLE:
            cause = "one difference too many or " if kind in undone else ""
            yield (
                f"A root of the {kind}MA part is {_place(ma_roots[0])}, where standard errors are "
                f"unreliable. The usual cause is {cause}a model larger than the data support."
            )
        if _cancelling(ar_roots, ma_roots).any():
            yield (
                f"A {kind}pair of AR and MA roots nearly cancel, so the coefficients are poorly determined. "
                "A model with fewer terms on both sides may do as well."
            )


def _cancelling(roots: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Whether each root has one of the others close by."""
    return np.asarray((np.abs(np.subtract.outer(1 / roots, 1 / others)) < NEAR_CANCELLING).any(axis=1))


def _at_the_circle(roots: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The roots near the circle, but for those cancelled by one of the others that is near it too."""
    near = roots[np.abs(roots) < NEAR_CIRCLE]
    return near[~_cancelling(near, others[np.abs(others) < NEAR_CIRCLE])]


def _place(root: complex) -> str:
    if abs(root) < ON_CIRCLE:
        return "on the unit circle, the boundary of the search"
    return f"near the unit circle (modulus {abs(root):.3f})"
