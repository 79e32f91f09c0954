"""Which settings of an explorer to record, when there is room for only so many frames."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ._controls import Button, Control, Menu, Slider, Steps, snap

SEEDS = 3
STRIDES = [size * 10**power for power in (3, 2, 1, 0) for size in (5, 2, 1)]  # in a slider's steps


def grid(controls: Mapping[str, Control], tries: Mapping[str, Sequence[float]], room: int) -> dict[str, list]:
    """Each control's values. They hold its start and what is to be tried, whatever the room.

    The rest of the room goes to the coarsest control, a step at a time. One that the lesson leaves alone has to
    wait longer for its turn, and may keep just its starting value.
    """
    if unknown := tries.keys() - controls.keys():
        raise ValueError(
            f"there is no control {min(unknown)!r} to try. The controls are {', '.join(controls)}."
        )
    ladders = {name: _ladder(control, tries.get(name, ())) for name, control in controls.items()}
    delays = {name: 1 if name in tries or not tries else 5 for name in controls}
    chosen = {name: ladder.pop(0) for name, ladder in ladders.items()}

    def fits(name: str) -> bool:
        return math.prod(map(len, (chosen | {name: ladders[name][0]}).values())) <= room

    while able := [name for name in controls if ladders[name] and fits(name)]:
        name = min(able, key=lambda name: len(chosen[name]) * delays[name])
        chosen[name] = ladders[name].pop(0)
    return chosen


def tile(counts: Sequence[int], most: int) -> list[int]:
    """The sides of a block of about so many settings, within which any control can move some way."""
    sides = [1] * len(counts)
    while able := [
        axis
        for axis, side in enumerate(sides)
        if side < counts[axis] and math.prod(sides) // side * (side + 1) <= most
    ]:
        sides[min(able, key=lambda axis: sides[axis] / counts[axis] ** 0.5)] += 1
    return sides


def _ladder(control: Control, tried: Sequence[float]) -> list[list[Any]]:
    """Ever finer lists of the control's values."""
    if isinstance(control, Button):  # one with an action moves other controls, and one without is a seed
        return [list(range(control.value, control.value + (1 if control.action else SEEDS)))]
    if beyond := [value for value in tried if control.accept(value) != value]:
        raise ValueError(f"{control.label} cannot be set to {beyond[0]:g}.")
    needed = {control.accept(value) for value in (control.value, *tried)}
    if isinstance(control, Slider):
        rungs = [_round_values(control, stride * control.step) for stride in STRIDES]
    elif isinstance(control, Steps):
        rungs = [[*control.options[::stride], control.options[-1]] for stride in (4, 2, 1)]
    elif isinstance(control, Menu):
        return [list(control.options)]
    return [sorted(needed), *(sorted(needed.union(rung)) for rung in rungs)]


def _round_values(slider: Slider, spacing: float) -> list[float]:
    multiples = range(math.ceil(slider.low / spacing), math.floor(slider.high / spacing) + 1)
    return [
        slider.accept(x)
        for x in (slider.low, slider.high, *(snap(n * spacing, slider.step) for n in multiples))
    ]
