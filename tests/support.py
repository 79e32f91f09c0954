"""What several test files share."""

import json
import uuid
from pathlib import Path

import nbformat
import numpy as np

import armalab as al

ROOT = Path(__file__).parent.parent
R = json.loads((ROOT / "tests" / "r_values.json").read_text(encoding="utf-8"))


def random_process(rng, p=None, q=None, largest=0.9):
    """A stationary, invertible process, built from its inverse roots."""

    def polynomial(order):
        pairs = rng.integers(order // 2 + 1)
        complex_ = rng.uniform(0.1, largest, pairs) * np.exp(1j * rng.uniform(0, np.pi, pairs))
        roots = [*complex_, *complex_.conj(), *rng.uniform(-largest, largest, order - 2 * pairs)]
        return np.atleast_1d(np.poly(roots)).real[1:]

    p, q = (rng.integers(4) if order is None else order for order in (p, q))
    return al.ARMA(-polynomial(p), polynomial(q), mean=rng.normal(0, 3), sigma=rng.uniform(0.3, 3))


def read(path):
    return nbformat.read(path, as_version=4)


def notebooks(*folders):
    return [path for folder in folders for path in sorted((ROOT / folder).glob("*.ipynb"))]


def short(path):
    return f"{path.parent.name}/{path.stem}"


def handles(explorer):
    """The marks that can be dragged, by name, each with its panel."""
    panels = explorer._panels().values()
    return {m["name"]: m | {"panel": panel} for panel in panels for m in panel.marks if "name" in m}


def drag(explorer, name, *places, is_stroke=False):
    """Send what the view sends while a handle is held, and look for an error in each reply."""
    grab = uuid.uuid4().hex
    for trail in [places] if is_stroke else [[place] for place in places]:
        explorer.widget._answer(None, {"id": "1", "drag": name, "grab": grab, "trail": trail}, [])
        assert json.loads(explorer.widget.frame)["error"] == ""


def passes(name, method, students=60):
    """The IDs for which `method(q)`, a list of the arguments of `check`, earns the exercise's full marks."""
    questions = {f"s{n}": getattr(al.homework(name, student=f"s{n}"), name) for n in range(students)}
    return [
        student
        for student, q in questions.items()
        if q._exercise.mark_arguments(q._problem, tuple(method(q)), {}, student).credit == 1
    ]
