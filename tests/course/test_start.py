"""`armalab start`, `armalab build` and run.py."""

import json
import runpy
import subprocess
import sys

import nbformat
import pytest
from support import ROOT, read

from armalab.cli import main
from armalab.course.blank import blank_source
from armalab.course.working_copy import RECORD, lay_out


def test_starting_again_adds_and_refreshes_but_never_overwrites(tmp_path):
    course, copy = tmp_path / "course", tmp_path / "mön dossier"
    (course / "notebooks").mkdir(parents=True)

    def release(text):
        for name in "edited", "untouched", "deleted":
            (course / "notebooks" / f"{name}.ipynb").write_text(text)
        return lay_out(course, copy)

    release("first")
    (copy / "notebooks/edited.ipynb").write_text("mine")
    (copy / "notebooks/deleted.ipynb").unlink()
    assert release("second").outdated == ["notebooks/edited.ipynb"]
    found = {path.stem: path.read_text() for path in (copy / "notebooks").iterdir()}
    assert found == {"edited": "mine", "untouched": "second", "deleted": "second"}

    (copy / RECORD).write_text("damaged")
    release("third")
    assert (copy / "notebooks/edited.ipynb").read_text() == "mine"
    (copy / RECORD).write_text(json.dumps({"format": 2}))
    with pytest.raises(ValueError, match="newer armalab"):
        release("fourth")


def test_start_lays_out_the_course_and_refuses_the_originals(tmp_path, capsys):
    assert main(["start", str(tmp_path), "--no-launch"]) == 0
    assert (tmp_path / "exercises/01_definitions.ipynb").exists()
    assert main(["start", str(ROOT), "--no-launch"]) == 1
    assert main(["build", str(tmp_path / "solutions/01_definitions.ipynb")]) == 1
    errors = capsys.readouterr().err
    assert "originals" in errors and "overwrite their work" in errors


def test_start_can_leave_every_solution_out(tmp_path):
    assert main(["start", str(tmp_path), "--no-solutions", "--no-launch"]) == 0
    copies = "".join(path.read_text(encoding="utf-8") for path in tmp_path.rglob("*.ipynb"))
    assert not (tmp_path / "solutions").exists() and "../solutions/" not in copies
    assert "Mark yourself" not in copies and "hw.stationary_wave" in copies
    assert main(["start", str(tmp_path), "--no-launch"]) == 0
    assert "Mark yourself" in (tmp_path / "exercises/02_stationarity.ipynb").read_text(encoding="utf-8")
    assert not list(tmp_path.rglob("*.py"))


def test_build_stores_outputs_and_blanks_and_leaves_a_broken_notebook_alone(tmp_path):
    path = tmp_path / "solutions" / "99_demo.ipynb"
    path.parent.mkdir()
    cell = nbformat.v4.new_code_cell(
        "### BEGIN SOLUTION\nhalf = 21\nx = 2 * half\n### END SOLUTION\nprint(x)"
    )
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), path)
    assert main(["build", str(path)]) == 0
    assert read(path).cells[0].outputs[0].text == "42\n"
    assert read(tmp_path / "exercises" / path.name).cells[0].source == "x = ...\nprint(x)"

    cell.source = "1 / 0"
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), path)
    before = path.read_bytes()
    assert main(["build", str(path)]) == 1 and path.read_bytes() == before


def test_a_lone_solution_marker_is_refused():
    with pytest.raises(ValueError, match="no partner"):
        blank_source("### BEGIN SOLUTION\nx = 1")


def test_run_py_installs_again_only_after_a_change_or_a_cut(tmp_path, monkeypatch):
    (tmp_path / ".venv").mkdir()
    for name in "run.py", "pyproject.toml", "requirements.txt":
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    install, calls, status = runpy.run_path(str(tmp_path / "run.py"))["install"], [], [1, 0, 0]
    monkeypatch.setattr(subprocess, "call", lambda command, cwd: calls.append(command) or status.pop(0))
    with pytest.raises(SystemExit, match="did not finish"):
        install("requirements.txt")
    install("requirements.txt")
    install("requirements.txt")
    (tmp_path / "requirements.txt").write_text("changed")
    install("requirements.txt")
    assert ["--force-reinstall" in command for command in calls] == [False, True, False]


def test_run_py_explains_an_old_python(monkeypatch):
    run = runpy.run_path(str(ROOT / "run.py"))["main"]
    monkeypatch.setattr(sys, "version_info", (3, 10, 4))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11"):
        run([])
