"""An explorer's frames over a grid of its controls, as files for a page that has no Python.

`start.json` has the view's set-up, the first frame and the grid. Settings are numbered in the grid's C order, and
`N.bin` holds the frames of the N-th tile of neighbouring settings. `moves.bin` says where each button leads and
where each handle lies. Both are gzipped JSON, and course/site/static/recorded.js reads them.
"""

import gzip
import itertools
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._controls import Button
from ._explorer import Explorer, Values
from ._grid import grid, tile
from ._widget import to_json

FRAMES, BYTES = 6000, 24_000_000  # the most for one explorer, before packing, unless its lesson asks for more
PIECE = 160_000  # bytes in a tile, before packing
LONG = re.compile(r'"[A-Za-z0-9+/]{40,}={0,2}"')  # an array


def can_be_recorded(explorer: Explorer) -> bool:
    """A score or a sketch has no grid."""
    return explorer.values.keys() == explorer._declared.keys()


def record(explorer: Explorer, tries: Mapping[str, Sequence[float]]) -> dict[str, bytes]:
    start, first = explorer.values, explorer._frame()
    size = len(to_json(first))
    axes = grid(explorer._declared, tries, min(FRAMES, BYTES // size))
    counts, settings = [len(each) for each in axes.values()], list(itertools.product(*axes.values()))
    sides = tile(counts, max(PIECE // size, 8))
    samples = [start, *(dict(zip(axes, each)) for each in settings[:: len(settings) // 7 + 1])]
    levers = _levers(explorer, samples)
    tiles: dict[int, dict[int, str]] = {}
    clicks: dict[str, list[int]] = {
        name: [] for name, c in explorer._declared.items() if isinstance(c, Button)
    }
    handles = []
    for number, setting in enumerate(settings):
        explorer.set(**(values := dict(zip(axes, setting))))
        corner = np.floor_divide(np.unravel_index(number, counts), sides)
        piece = int(np.ravel_multi_index(tuple(corner), -np.floor_divide(counts, np.negative(sides))))
        tiles.setdefault(piece, {})[number] = to_json(explorer._frame())
        handles.append([each for each in _handles(explorer) if _family(each[0]) in levers])
        for name in clicks:
            clicks[name].append(_number(axes, _clicked(explorer, name, values, axes)))
    explorer.set(**start)
    index = {"setup": explorer._setup(), "frame": first, "axes": axes, "tile": sides, "levers": levers}
    return {
        **{f"{piece}.bin": _packed(frames) for piece, frames in tiles.items()},
        "moves.bin": gzip.compress(to_json({"clicks": clicks, "handles": handles}).encode(), mtime=0),
        "start.json": to_json(index).encode(),
    }


def _packed(frames: Mapping[int, str]) -> bytes:
    """An array that several frames share is stored once, and they give its place in a list."""
    arrays: dict[str, int] = {}
    text = ",".join(f'"{number}":{frame}' for number, frame in frames.items())
    text = LONG.sub(lambda found: json.dumps({"$": arrays.setdefault(found[0], len(arrays))}), text)
    return gzip.compress(f"[{','.join(arrays)}]\n{{{text}}}".encode(), 6, mtime=0)


def _handles(explorer: Explorer) -> list[tuple[str, float, float]]:
    marks = (
        mark for panel in explorer._panels().values() for mark in panel.marks if mark["kind"] == "handle"
    )
    return [(mark["name"], round(float(mark["x"]), 4), round(float(mark["y"]), 4)) for mark in marks]


def _family(handle: str) -> str:
    """Roots change their numbers as they pass each other."""
    return handle.partition(":")[0]


def _levers(explorer: Explorer, samples: Sequence[Values]) -> dict[str, list[str]]:
    """The controls behind each handle that is not named after them, found by dragging it."""
    levers: dict[str, set[str]] = {}
    for values in samples:
        explorer.set(**values)
        for name, x, y in _handles(explorer):
            if not set(name.split()) <= explorer._declared.keys():
                levers.setdefault(_family(name), set()).update(explorer._dragged(name, x, y, values))
    return {family: sorted(names) for family, names in levers.items()}


def _clicked(explorer: Explorer, name: str, values: Values, axes: Mapping[str, list]) -> Values:
    action, seeds = getattr(explorer._declared[name], "action", None), axes[name]
    moved = action(values) if action else {name: seeds[(seeds.index(values[name]) + 1) % len(seeds)]}
    return values | moved


def _number(axes: Mapping[str, list], values: Values) -> int:
    """The nearest recorded setting's."""

    def place(options: list, value: Any) -> int:
        return options.index(value) if value in options else int(np.abs(np.subtract(options, value)).argmin())

    places = tuple(place(options, values[name]) for name, options in axes.items())
    return int(np.ravel_multi_index(places, [len(options) for options in axes.values()]))
