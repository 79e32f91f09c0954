"""The notebooks in solutions/ and exercises/ agree with the bank and with each other."""

import os
import re
import shutil
import subprocess
import symtable
import sys

import matplotlib.pyplot as plt
import nbformat
import pytest
from support import ROOT, notebooks, read, short

import armalab as al
from armalab.course import bank
from armalab.course.blank import blank_notebook
from armalab.course.sets import read_set
from armalab.course.trial import try_set

each_set = pytest.mark.parametrize("path", notebooks("solutions"), ids=short)


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    plt.switch_backend("agg")
    monkeypatch.setattr(al.plot, "show", lambda caption: plt.close("all"))
    with plt.rc_context():
        yield


def run(cells, student):
    names = {}
    for cell in cells:
        if cell.cell_type == "code":
            exec(cell.source.replace('STUDENT = ""', f"STUDENT = {student!r}"), names)
    return names["hw"]


def test_every_set_has_its_notebooks():
    names = [path.name for path in notebooks("solutions")]
    assert [name[:2] for name in names] == bank.SETS[1:]
    assert names == [path.name for path in notebooks("exercises")]
    assert names == [path.name for path in notebooks("notebooks")][1:]


@each_set
def test_the_blank_set_is_not_stale(path):
    assert read(ROOT / "exercises" / path.name) == blank_notebook(read(path)), "run: armalab build"


@each_set
def test_headings_follow_the_bank(path):
    whole = read_set(path)
    assert list(whole.sections) == list(whole.exercises)
    for number, section in enumerate(whole.sections.values(), 1):
        assert section.heading["number"] == str(number) and section.explanation


@each_set
def test_each_solution_passes_alone_and_for_any_student(path):
    whole, students = read_set(path), int(os.environ.get("ARMALAB_STUDENTS", 4))
    assert try_set(whole, list(whole.sections), 1, students) == dict.fromkeys(whole.sections, [])


@each_set
def test_a_blank_set_runs_to_the_end(path, capsys):
    run(read(ROOT / "exercises" / path.name).cells, "someone")
    assert "Score: 0 of" in capsys.readouterr().out


def test_no_exercise_rebinds_a_name_that_any_set_up_cell_provides():
    """An assignment can put any exercises together, after one set-up cell."""
    sets = [read_set(path) for path in notebooks("solutions")]
    provided = {"hw", "STUDENT"} | {name for whole in sets for name in bound("\n".join(whole.setup))}
    for whole in sets:
        for name, section in whole.sections.items():
            assert not provided & bound(section.code), name


def bound(code):
    symbols = symtable.symtable(code, "cell", "exec").get_symbols()
    return {symbol.get_name() for symbol in symbols if symbol.is_assigned() or symbol.is_imported()}


@pytest.mark.slow
def test_under_nbval_every_blank_exercise_fails_at_its_own_cell(tmp_path):
    # One notebook of all the sets needs only one kernel.
    cells = [cell for path in notebooks("exercises") for cell in read(path).cells if cell.cell_type == "code"]
    joined = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell.source) for cell in cells])
    nbformat.write(joined, tmp_path / "blank.ipynb")
    failed = nbval_failures(tmp_path / "blank.ipynb")
    assert failed == [number for number, cell in enumerate(cells) if ".check(" in cell.source]
    assert len(failed) == sum(
        not each.sample and each.task != "written" for each in bank.everything().values()
    )


def test_nbval_grades_a_set_with_one_wrong_answer(tmp_path):
    path = shutil.copy(ROOT / "solutions" / "01_definitions.ipynb", tmp_path)
    notebook = read(path)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    (number,) = (number for number, cell in enumerate(code) if "check(average_sales)" in cell.source)
    code[number].source = code[number].source.replace("check(average_sales)", "check(q.c)")
    nbformat.write(notebook, path)
    assert nbval_failures(tmp_path / "01_definitions.ipynb") == [number]


def nbval_failures(path):
    command = [
        sys.executable,
        "-m",
        "pytest",
        "--nbval-lax",
        "--nbval-current-env",
        "--tb=no",
        "-rf",
        path.name,
    ]
    output = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace").stdout
    return [int(number) for number in re.findall(r"^FAILED .*::Cell (\d+)", output, re.MULTILINE)]
