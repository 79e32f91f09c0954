"""`armalab new` and `armalab build`, as a lecturer uses them, slips and all."""

import nbformat
import pytest
from support import read

from armalab.cli import main
from armalab.course import bank


@pytest.fixture
def build(tmp_path, monkeypatch, capsys):
    """Builds the starter set after one edit to whichever file has the old text."""
    monkeypatch.chdir(tmp_path)
    assert main(["new", "week 3"]) == 0

    def build(old=None, new="", students=5):
        module, notebook = tmp_path / "week 3.py", read("week 3.ipynb")
        if old and old in (source := module.read_text(encoding="utf-8")):
            module.write_text(source.replace(old, new, 1), encoding="utf-8")
        elif old:
            cell = next(cell for cell in notebook.cells[1:] if old in cell.source)
            cell.source = cell.source.replace(old, new)
            nbformat.write(notebook, "week 3.ipynb")
        status = main(["build", "week 3.ipynb", "--students", str(students)])
        return status, "".join(capsys.readouterr())

    return build


def test_the_starter_is_sound_and_never_overwritten(build, tmp_path):
    before = (tmp_path / "week 3.ipynb").read_bytes()
    status, said = build(students=200)
    assert (status, said.count("  ok "), "Warning" in said) == (0, 6, False), said
    assert main(["new", "week 3"]) == 1 and (tmp_path / "week 3.ipynb").read_bytes() == before


@pytest.mark.parametrize(
    "old, new, place, cause",
    [
        ("0.7, 0.97)", "0.7, 0.97) / 0", "3.py, line", "ZeroDivisionError"),
        ("0.7, 0.97)", "0.7, 0.97", "3.py, line", "SyntaxError"),
        ("draws.number(0.7, 0.97)", "np.random.uniform(0.7, 0.97)", "3.py, line", "other numbers each time"),
        ("draws.number(0.7, 0.97)", "0.9 * bool(open('week 3.py').read())", "3.py, line", "no other file"),
        ("import numpy as np", "import numpy as np, pytest", "3.py, line", "may not have pytest"),
        (
            "0.5 / (1 - phi)",
            "np.log(0.5) / np.log(phi)",
            "3.py, line",
            "the answer and the slip 'straight_line'",
        ),
        ("phi**steps * x,", "right(x, mean, phi, steps),", "3.py, line", "full marks for the slip"),
        ("return Problem({}, Written())", "return 3", "3.py", "must end with return Problem"),
        ("def sign_of_a_lag", "def spill_half_life", "3.py, lines", "two functions"),
        ("def sign_of_a_lag", "def log_changes", "3.py, line", "set 01_definitions already uses"),
        ("def sign_of_a_lag", "def other", "3.py, line", "other has no section"),
        ("points=0.5", "points=0", "3.py, line", "above 0"),
        ("points=0.5", "points=1.5", "3.ipynb, cell 7", '"(1.5 points)"'),
        ("## 2. The sign", "The sign", "3.ipynb, cell 3", "heading of its own"),
        ("hw.spill_half_life.check(days)", "", "3.ipynb, cell 3", "no check line"),
        ("### END SOLUTION", "", "3.ipynb, cell 5", "no partner"),
        ("days = -1", "days = 1", "3.ipynb, cell 3", "fails for 5 of 5 IDs"),
        ("days = -1", "days = readings", "3.ipynb, cell 5, line 4", "NameError"),
        ("check(days)", "check(days + 0)", "3.ipynb, cell 5", "not yet answered"),
        ("of shocks (0.5 points)", "of shocks (1 point)", "3.ipynb, cell 23", "adds up to 2.5"),
        ("**Rubric.**", "Marks", "3.ipynb, cell 23", "**Rubric.**"),
    ],
)
def test_a_mistake_gets_a_sentence_with_its_place(build, old, new, place, cause):
    status, said = build(old, new)
    assert status == 1 and any(place in line and cause in line for line in said.splitlines()), said
    assert main(["assign", "week 3.ipynb", "--name", "hw"]) == 1
    assert main(["assign", "log_changes", "--name", "hw"]) == 0


@pytest.mark.parametrize(
    "old, new, warning",
    [
        ("0.7, 0.97", "0.7, 0.72", "spill_half_life hardly varies"),
        ("integer(2, 9)", "pick([3, 5])", "can be guessed"),
    ],
)
def test_a_weak_question_is_reported(build, old, new, warning):
    status, said = build(old, new, students=50)
    assert status == 0 and warning in said


def test_a_broken_module_in_the_bank_breaks_only_its_own_set(tmp_path, monkeypatch, capsys):
    (tmp_path / "99_broken.py").write_text("def (")
    monkeypatch.setitem(bank.MODULES, "99", tmp_path / "99_broken.py")
    monkeypatch.setattr(bank, "SETS", [*bank.SETS, "99"])
    bank.homes.cache_clear()
    assert main(["assign", "log_changes", "--name", "hw", "--out", str(tmp_path)]) == 0
    assert main(["list", "99", "01"]) == 1
    said = capsys.readouterr()
    assert "99_broken.py, line 1" in said.err and "log_changes" in said.out
