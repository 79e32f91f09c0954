"""Imports go one way, and every public name stays."""

import ast
import os
import re
import subprocess
import sys
from importlib.util import resolve_name

import pytest
from support import ROOT

import armalab as al
from armalab import exercises

NUMERICS = ["_base", "theory", "reader", "data", "estimation", "analysis", "advice"]
LAYERS = [*NUMERICS, "plot", "explore", "exercises", "course", "classroom", "cli", "__main__"]
ROOMS = ["key", "collect", "run", "mark", "report", "gradescope", "grading", "assign", "commands"]
SOURCES = sorted((ROOT / "armalab").rglob("*.py"))
SOURCES = [path for path in SOURCES if path.parent.name != "starter"]  # an instructor's file, never imported


def imported(path):
    """Every name that the file imports, in full and wherever in the file, as a list of its parts."""
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}".split(".") for alias in node.names)


@pytest.mark.parametrize("root, order", [(["armalab"], LAYERS), (["armalab", "classroom"], ROOMS)])
def test_a_folder_imports_only_those_before_it(root, order):
    depth = len(root)
    for path in SOURCES:
        parts = list(path.relative_to(ROOT).with_suffix("").parts)
        if parts[:depth] == root and parts[depth] != "__init__":
            allowed = [*order[: order.index(parts[depth]) + 1], "__version__"]
            for name in imported(path):
                assert name[:depth] != root or name[depth] in allowed, f"{path} imports {'.'.join(name)}"


def test_the_numerics_know_no_figure_widget_or_notebook():
    for path in SOURCES:
        if path.relative_to(ROOT).with_suffix("").parts[1] in NUMERICS:
            assert not {name[0] for name in imported(path)} & {"matplotlib", "ipywidgets", "nbformat"}, path


@pytest.mark.parametrize(
    "path", sorted((ROOT / "solutions" / "bank").glob("*.py")), ids=lambda path: path.stem
)
def test_our_sets_use_only_what_an_instructor_can(path):
    public = [["armalab", name] for name in al.__all__] + [
        ["armalab", "exercises", name] for name in exercises.__all__
    ]
    assert all(name in public for name in imported(path) if name[0] == "armalab")
    tree = ast.parse(path.read_text(encoding="utf-8"))
    assert not [
        node.attr
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and re.match("_[^_]", node.attr)
    ]


def test_every_public_name_can_be_had():
    import armalab.advice
    import armalab.data

    assert armalab.advice is al.advice and al.data.read_series is al.read_series
    assert all(getattr(al, name) for name in al.__all__)


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("al.fit(al.load('lynx')).forecast(1)", ["matplotlib", "ipywidgets", "nbformat", "armalab.plot"]),
        ("al.plot.series", ["ipywidgets", "armalab.explore"]),
        ("al.explore.arma()", ["matplotlib.pyplot", "armalab.exercises"]),
        ("al.homework('01').score()", ["armalab.cli", "armalab.classroom", "nbclient"]),
    ],
)
def test_nothing_is_loaded_before_it_is_needed(code, unwanted):
    script = f"import sys, armalab as al; {code}; sys.exit(' '.join(set({unwanted}) & set(sys.modules)) or 0)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, env=os.environ | {"PYTHONUTF8": "1"}
    )
    assert done.returncode == 0, done.stderr
