"""Handles on the roots of φ(z) and θ(z), and the coefficients that follow when one is dragged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..plot.marks import Panel
from ..plot.plane import within
from ..theory.polynomials import roots
from ._controls import Control, Slider
from ._explorer import Values

REAL = 0.02  # an inverse root this near to the real axis is a real one that rounding has nudged off it


@dataclass(frozen=True)
class Roots:
    """The roots of one polynomial, whose coefficients are the sliders called phi… or theta….

    The panel shows the roots themselves, or if `inverse` their inverses. The sums are done on the inverses,
    which stay finite when a coefficient is 0.
    """

    controls: Mapping[str, Control]
    side: str
    reach: float
    inverse: bool = False

    @property
    def sliders(self) -> dict[str, Slider]:
        return {
            name: c
            for name, c in self.controls.items()
            if isinstance(c, Slider) and name.startswith(self.side)
        }

    def add_handles(self, panel: Panel, values: Values, least: int = 0) -> None:
        """One on each root. Inverse roots at the origin make up the number to `least`."""
        found, color = self._inverses(values, least), next(iter(self.sliders.values())).color
        kind = f"{'AR' if self.side == 'phi' else 'MA'} {'inverse root' if self.inverse else 'root'}"
        step = 0.04 if self.inverse else 0.1
        for index, root in enumerate(within(found if self.inverse else 1 / found, self.reach)):
            words = f"{kind} at {root.real:z.2f}, {root.imag:z.2f}"
            name = f"{self.side}:{index}"
            panel.handle(name, root.real, root.imag, words, color, step=step, sticky=True, hollow=True)

    def drag(self, name: str, x: float, y: float, values: Values, least: int = 0) -> Values:
        """Where the sliders cannot reach the place, the root stops short of it, on the same ray."""
        side, _, index = name.partition(":")
        found, place = self._inverses(values, least), complex(x, y if abs(y) > 0.015 else 0)
        if side != self.side or int(index) >= len(found):
            return {}
        target = place if self.inverse else 1 / (place or 1e-3)
        target *= min(1, 4 / abs(target or 1))
        for share in 0.98 ** np.arange(150):
            tail = np.poly(_moved(found.tolist(), int(index), share * target)).real[1:].round(4)
            moved = dict(zip(self.sliders, (self._sign * tail).tolist()))
            if all(self.sliders[key].accept(value) == value for key, value in moved.items()):
                return moved
        return {}

    @property
    def _sign(self) -> int:
        return -1 if self.side == "phi" else 1

    def _inverses(self, values: Values, least: int) -> np.ndarray:
        tail = [self._sign * values[name] for name in self.sliders]
        found = 1 / roots(np.array([1.0, *tail]))
        found = np.pad(found, (0, max(least - len(found), 0)))
        return np.sort_complex(np.where(abs(found.imag) < REAL, found.real, found))


def _moved(found: Sequence[complex], index: int, target: complex) -> list[complex]:
    """A complex root takes its conjugate along, and the two meet on the real axis.

    A real root slides along the axis alone. It can leave only with another, so it takes the nearest.
    """
    root, others = found[index], [*found[:index], *found[index + 1 :]]
    partners = [other for other in others if bool(other.imag) == bool(root.imag)]
    if not partners or not (root.imag or target.imag):
        return [*others, round(target.real, 3)]
    others.remove(min(partners, key=lambda other: abs(other - root.conjugate())))
    # Two decimals square to four, so that a double root stays one when the coefficients are rounded.
    target = target if target.imag else round(target.real, 2)
    return [*others, target, target.conjugate()]
