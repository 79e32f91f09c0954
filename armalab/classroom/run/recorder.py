"""Runs inside a student's kernel. It makes `check` write its arguments down, and marks nothing.

The student's code can tamper with all of this. The most that gains is to hand in other answers.
"""

import ast
import contextlib
import json
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from IPython import get_ipython

from ... import plot
from ...exercises import notebook
from ...exercises.kinds.function import call
from ...exercises.kinds.mark import is_blank
from .wire import encode

NOT_RUN = "pip conda mamba micromamba uv matplotlib sx system bash sh script cmd".split()  # noqa: SIM905

_record: dict[str, Any] = {"opened": [], "answers": {}, "untried": []}
_functions: dict[str, Callable] = {}
_path = Path()


def install(path: str) -> None:
    global _path
    _path = Path(path)
    opening = notebook.Homework.__init__

    def opened(homework: notebook.Homework, *arguments: Any, **options: Any) -> None:
        opening(homework, *arguments, **options)
        _record["opened"].append([homework.assignment, homework.student])
        _save()

    notebook.Homework.__init__ = opened  # type: ignore[method-assign, assignment]
    notebook.Question.check = _check  # type: ignore[method-assign, assignment]
    plot.show = lambda caption: sys.modules["matplotlib.pyplot"].close("all")

    shell: Any = get_ipython()
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    shell.display_pub.publish = shell.system = shell.getoutput = shell.ask_exit = _nothing
    shell._tee = lambda **_: contextlib.nullcontext()  # IPython would keep all that is printed, in memory
    shell.ast_node_interactivity = "none"
    shell.ast_transformers.append(_OptionalImports())
    for name in NOT_RUN:
        shell.register_magic_function(_nothing, "line_cell", name)


def try_function(slot: str, pickled_cases: bytes) -> None:
    """Call a function that was handed in on the grader's inputs, and write down what it returns."""
    _record["untried"].remove(slot)  # first, so that one which never returns is not tried again
    _save()
    results = [call(_functions[slot], case) for case in pickle.loads(pickled_cases)]
    if not all(result is ... for result in results):
        _record["answers"][slot] = {"results": [encode(result) for result in results]}
    _save()


def _check(question: notebook.Question, *values: Any, **parts: Any) -> None:
    homework, given = question._homework, [*values, *parts.values()]
    slot = json.dumps([homework.assignment, homework.student, question._exercise.name])
    if all(map(is_blank, given)):  # a spare copy of the blank cell must not wipe an answer out
        return
    _record["untried"] = [each for each in _record["untried"] if each != slot]
    if len(given) == 1 and callable(given[0]):
        _functions[slot] = given[0]
        _record["untried"].append(slot)
    else:
        _record["answers"][slot] = {"values": encode(values), "parts": encode(parts)}
    _save()


def _save() -> None:
    _path.with_suffix(".part").write_text(json.dumps(_record), encoding="ascii")
    _path.with_suffix(".part").replace(_path)


def _nothing(*_: Any, **__: Any) -> None:
    pass


class _OptionalImports(ast.NodeTransformer):
    """A package that only the student has must not take the rest of its cell down with it."""

    def visit_Module(self, module: ast.Module) -> ast.Module:
        for position, node in enumerate(module.body):
            if isinstance(node, ast.Import | ast.ImportFrom) and getattr(node, "module", "") != "__future__":
                handler = ast.ExceptHandler(ast.Name("ImportError", ast.Load()), None, [ast.Pass()])
                module.body[position] = ast.copy_location(ast.Try([node], [handler], [], []), node)
        return module
