"""Assigning, and the instructor's files that need no kernel."""

import json
import os
import shutil
import subprocess
import sys

import nbformat
import pytest
from classes import submission
from support import ROOT, read

from armalab import cli
from armalab.classroom.key import Key
from armalab.classroom.report.folder import read_decisions
from armalab.classroom.run import wire
from armalab.course import bank
from armalab.exercises.draws import Draws
from armalab.exercises.kinds import Function
from armalab.exercises.kinds.calling import call

KEY = Key.read(ROOT / "tests/classroom/format_1.key.json")
CHECKED = {name: each for name, each in bank.everything().items() if each.task != "written"}


def assign(folder, *arguments):
    return cli.main(["assign", *arguments, "--name", "hw1", "--out", str(folder)])


def test_a_stored_key_opens_and_a_newer_one_is_refused(tmp_path):
    assert (KEY.name, KEY.points) == ("hw1", {"machine_steps": 2, "write_the_machine": 3})
    (tmp_path / "key").write_text(KEY.dumps().replace('"format": 2', '"format": 3'))
    with pytest.raises(ValueError, match="newer armalab"):
        Key.read(tmp_path / "key")


def test_list_shows_every_exercise_that_can_be_assigned(capsys):
    assert cli.main(["list"]) == 0
    listed = [line.split()[0] for line in capsys.readouterr().out.splitlines() if line.startswith(" ")]
    assert listed == [name for name, exercise in bank.everything().items() if not exercise.sample]


def test_the_handout_has_no_answers_and_its_own_numbers(tmp_path, capsys):
    assert assign(tmp_path, "mean_from_intercept", "machine_steps", "--no-feedback") == 0
    handout = read(tmp_path / "hw1.ipynb")
    nbformat.validate(handout)
    text = "\n".join(cell.source for cell in handout.cells)
    assert "## 2. Step the machine" in text and "SOLUTION" not in text and "Solution" not in text
    drawn = []
    for source in handout.cells[1].source, handout.cells[1].source.replace('"hw1"', '""'):
        for student in "ab":
            exec(source.replace('STUDENT = ""', f"STUDENT = {student!r}"), names := {})
            drawn.append(repr(names["hw"].machine_steps))
    assert len(set(drawn)) == 4
    names["hw"].mean_from_intercept.check(-1)
    assert "Answer received" in capsys.readouterr().out
    exec(handout.cells[1].source.replace("revisions=[", "revisions=[9"), {})
    assert "another version of armalab" in capsys.readouterr().out


def test_a_key_is_never_overwritten(tmp_path, capsys):
    assign(tmp_path, "01")
    before = (tmp_path / "hw1.key.json").read_bytes()
    assert assign(tmp_path, "log_changes") == 1 and "never overwrites" in capsys.readouterr().err
    assert (tmp_path / "hw1.key.json").read_bytes() == before


@pytest.mark.parametrize("exercise", CHECKED.values(), ids=CHECKED)
def test_a_right_answer_is_still_right_after_the_wire(exercise):
    def sent(value):
        return wire.decode(json.loads(json.dumps(wire.encode(value))))

    problem = exercise.problem("hw1", "ann")
    if isinstance(function := problem.answer, Function):
        cases = function.trials(Draws("secret"))
        mark = function.mark_results(cases, [sent(call(function.answer, case)) for case in cases])
    else:
        mark = exercise.mark_arguments(
            problem, sent(tuple(part.answer for part in problem.parts.values())), {}, ""
        )
    assert mark.outcome == "right"


@pytest.mark.parametrize(
    "row, cause", [("ann,steps,1", "Choose from"), ("ann,machine_steps,3", "from 0 to 2")]
)
def test_a_bad_override_names_its_line(tmp_path, row, cause):
    (tmp_path / "overrides.csv").write_text(f"student,exercise,points,comment\n{row}\n")
    with pytest.raises(ValueError, match=f"Line 2 .*{cause}"):
        read_decisions(tmp_path / "overrides.csv", KEY)


@pytest.mark.skipif(os.name != "posix", reason="Gradescope runs bash")
def test_the_autograder_runs_in_gradescopes_layout(tmp_path):
    """With this environment in place of the one that setup.sh makes. .ci/installs runs setup.sh too."""
    assign(tmp_path, "machine_steps", "write_the_machine", "--gradescope")
    root = tmp_path / "autograder"
    shutil.unpack_archive(tmp_path / "hw1.gradescope.zip", root / "source")
    shutil.copy(root / "source" / "run_autograder", root)
    (root / "source" / "venv").symlink_to(sys.prefix)
    (root / "submission").mkdir()
    notebook = submission(tmp_path / "hw1.solution.ipynb", "ann", [("check(next_three)", "check([0, 0, 0])")])
    nbformat.write(notebook, root / "submission" / "mine.ipynb")
    subprocess.run(["bash", "run_autograder"], cwd=root, check=True)
    report = json.loads((root / "results" / "results.json").read_text())
    assert (report["score"], [test["score"] for test in report["tests"]]) == (3, [0, 3])
