"""An instructor's questions, mixed with ours, as homework and as an exam."""

import json
import re
import shutil
from dataclasses import replace

import nbformat
import numpy as np
import pandas as pd
import pytest
from classes import armalab, grades, submission
from nbformat.v4 import new_code_cell, new_markdown_cell
from support import read

import armalab as al
from armalab.classroom.key import Key
from armalab.classroom.mark.written import find_written
from armalab.cli import main
from armalab.course import bank
from armalab.course.blank import ANSWER_HERE
from armalab.exercises import sealed, stored

MIX = ["spill_half_life=1.5", "log_changes=2.5", "stationary_wave"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Three assignments, whose author's files are gone."""
    folder = tmp_path_factory.mktemp("term")
    mine = str(folder / "files" / "mine.ipynb")
    assert main(["new", mine]) == 0
    for name, *wanted in (
        ["hw", mine, *MIX],
        ["mid", mine, *MIX, "--exam"],
        ["one", f"{mine}:sign_of_a_lag=3"],
    ):
        assert main(["assign", *wanted, "--name", name, "--out", str(folder)]) == 0
    shutil.rmtree(folder / "files")
    return folder


def opened(path, student, old="", new=""):
    exec(submission(path, student).cells[1].source.replace(old, new), names := {})
    return names["hw"]


def carried(path):
    return stored.unpack(re.search(r'carried="(.*)"', read(path).cells[1].source)[1])


@pytest.mark.parametrize("name", ["hw", "mid"])
def test_it_is_solved_and_graded_without_the_authors_files(folder, name):
    solved = submission(folder / f"{name}.solution.ipynb", "ann")
    solved.cells[1] = submission(folder / f"{name}.ipynb", "ann").cells[1]
    typed = submission(folder / f"{name}.ipynb", "bob")
    phi = opened(folder / f"{name}.ipynb", "bob").spill_half_life.phi
    typed.cells.append(new_code_cell(f"hw.spill_half_life.check({np.log(0.5) / np.log(phi):.2f})"))
    (inbox := folder / f"{name} in").mkdir()
    for file, notebook in {"ann": solved, "bob": typed}.items():
        nbformat.write(notebook, inbox / f"{file}.ipynb")
    armalab("grade", folder / f"{name}.key.json", inbox, "--out", folder / name, check=True)
    ann, bob = grades(folder / name).values()
    assert (ann["total"], bob["total"], bob["max"]) == ("9.5", "1.5", "14.5")
    assert ann["why_walks_spread"] == bob["stationary_wave"] == "waiting"


@pytest.mark.parametrize("name", ["hw", "mid"])
def test_a_handout_has_no_model_answer_or_rubric(folder, name):
    nbformat.validate(handout := read(folder / f"{name}.ipynb"))
    text = json.dumps([handout, carried(folder / f"{name}.ipynb")])
    assert not any(
        words in text for words in ["variances add", "sum of shocks", "Rubric", "SOLUTION", "balanced"]
    )
    assert text.count("Your answer**") == 2 and "spill (1.5 points)" in text


def test_one_question_takes_none_of_the_others_along(folder, capsys):
    (module,) = carried(folder / "one.ipynb")["modules"].values()
    assert "def sign_of_a_lag" in module and "spill" not in module and "gauge" not in module
    hw = opened(folder / "one.ipynb", "ann")
    hw.sign_of_a_lag.check("negative" if hw.sign_of_a_lag.lag % 2 else "positive")
    hw.score()
    assert "Score: 3 of 3" in capsys.readouterr().out


def test_an_exam_gives_nothing_away_whatever_is_edited(folder, capsys):
    path, key = folder / "mid.ipynb", Key.read(folder / "mid.key.json")
    held = json.dumps([read(path), carried(path)])
    assert not any(words in held for words in [key.secret, "take logs", "upside", "modules"])
    q = opened(path, "ann", "student=STUDENT", "student=STUDENT, feedback=True").spill_half_life
    for value in np.log(0.5) / np.log(q.phi), 0.5 / (1 - q.phi), [1, 2]:
        q.check(value)
    q.hint()
    right, slip, malformed, hint = capsys.readouterr().out.splitlines()
    assert right == slip and "one number" in malformed and "no hints" in hint


def test_an_exam_keeps_its_numbers_if_its_name_is_edited(folder):
    edited = opened(folder / "mid.ipynb", "ann", 'assignment="mid",', "")
    assert (edited.assignment, repr(edited.day_to_resample)) == (
        "mid",
        repr(opened(folder / "mid.ipynb", "ann").day_to_resample),
    )


def test_an_exams_numbers_follow_from_its_secret(folder, tmp_path):
    def numbers(folder):
        key = Key.read(folder / "mid.key.json")
        return [key.assigned["log_changes"].problem("mid", f"s{n}").data["prices"].sum() for n in range(60)]

    assert (
        main(["assign", "log_changes", "--exam", "--versions", "3", "--name", "mid", "--out", str(tmp_path)])
        == 0
    )
    assert len(set(numbers(tmp_path))) == 3 < len(set(numbers(folder)))
    assert not set(numbers(tmp_path)) & set(numbers(folder))


@pytest.mark.parametrize("exercise", bank.everything().values(), ids=bank.everything())
def test_every_exercise_of_ours_can_be_sealed(exercise):
    (problem,) = sealed.unseal("", json.loads(json.dumps(sealed.seal(exercise, "secret", 1)))).problems
    real = exercise.problem("secret", "0")
    for name, value in {**real.given, **real.data}.items():
        copy = {**problem.given, **problem.data}[name]
        assert str(copy) == str(value)
        if isinstance(value, pd.Series):
            pd.testing.assert_series_equal(copy, value)
    for name, part in real.parts.items():
        if not exercise.is_written:  # the author's own function may take a shortcut that the student may not
            assert problem.parts[name].without == getattr(part, "without", ())
            assert replace(problem.parts[name], without=()).mark(part.answer) == sealed.RECEIVED


def test_our_written_questions_come_only_when_asked_for(tmp_path):
    for name, *flags in ["without"], ["with", "--written"]:
        main(["assign", "02", *flags, "--name", name, "--out", str(tmp_path)])
        assert ("stationary_wave" in Key.read(tmp_path / f"{name}.key.json").points) == bool(flags)


@pytest.mark.parametrize("fate", ["typed", "bare", "split", "copied", "moved", "code", "under the statement"])
def test_a_written_answer_is_found(folder, fate):
    cells = read(folder / "hw.ipynb").cells
    at = next(n for n, cell in enumerate(cells) if "answer to why_walks_spread" in cell.source)
    blank, text = cells[at].source, "First, $X_t$ is a sum.\n\nSo it spreads."
    cells[at].source = blank.replace(ANSWER_HERE, text)
    first, second = map(new_markdown_cell, cells[at].source.split("sum.\n\n"))
    first.source += "sum."
    match fate:
        case "bare":
            cells[at] = new_markdown_cell(text)
        case "split":
            cells[at : at + 1] = first, second
        case "copied":
            cells[at:at] = new_markdown_cell(blank), new_markdown_cell(cells[at].source)
        case "moved":
            del cells[at]
            cells += first, second
        case "code":
            cells[at].cell_type = "code"
        case "under the statement":
            cells[at].source = blank
            cells[at - 2].source += "\n\n" + text
    found = find_written(cells, Key.read(folder / "hw.key.json"))
    assert "\n\n".join(cell["source"] for cell in found["why_walks_spread"]) == text
    assert found["stationary_wave"] == []


def test_in_practice_a_student_marks_their_own_written_answer(capsys):
    hw = al.homework("stationary_wave", "ar2_root")
    hw.score()
    hw.stationary_wave.award(2.5)
    hw.score()
    assert re.findall(r"Score: [\d.]+ of \d", capsys.readouterr().out) == ["Score: 0 of 2", "Score: 2.5 of 5"]


MENDED = """
from armalab.exercises import Number, Problem, Slip, exercise

@exercise(points=1, revision={})
def doubled(draws):
    x = draws.integer(1, 9)
    {}
    return Problem(dict(x=x), Number(2 * x, [{}]))
"""


def test_a_mended_draw_changes_only_the_faulty_numbers_and_only_for_new_handouts(tmp_path):
    def drawn(*module, revisions=()):
        (tmp_path / "m.py").write_text(MENDED.format(*module))
        return [al.homework(tmp_path / "m.py", student=n, revisions=revisions).doubled.x for n in range(60)]

    mended = 2, "draws.require(x != 5, since=2)", "Slip('squared', x * x, 'No.', since=2)"
    old, new = drawn(1, "", ""), drawn(*mended)
    assert drawn(*mended, revisions=[1]) == old
    assert {before for before, after in zip(old, new) if before != after} == {2, 5}


@pytest.mark.parametrize("mode", [[], ["--exam"]])
def test_a_forbidden_call_loses_the_marks_and_is_told_even_in_an_exam(tmp_path, capsys, mode):
    assert main(["new", str(tmp_path / "mine")]) == 0
    module, banned = tmp_path / "mine.py", 'cases, slips, without=["armalab"])'
    module.write_text(module.read_text(encoding="utf-8").replace("cases, slips)", banned), encoding="utf-8")
    wanted = f"{tmp_path / 'mine.ipynb'}:write_the_decay"
    assert main(["assign", wanted, *mode, "--name", "q", "--out", str(tmp_path)]) == 0
    powers = {"ann": "phi**steps", "bob": "al.ARMA(phi).psi(steps)[-1]"}
    (inbox := tmp_path / "in").mkdir()
    for student, power in powers.items():
        edit = "return ...", f"return mean + {power} * (x - mean)"
        nbformat.write(submission(tmp_path / "q.ipynb", student, [edit]), inbox / f"{student}.ipynb")
    armalab("grade", tmp_path / "q.key.json", inbox, "--out", tmp_path / "out", check=True)
    assert [row["total"] for row in grades(tmp_path / "out").values()] == ["2", "0"]
    opened(tmp_path / "q.ipynb", "bob").write_the_decay.check(lambda x, mean, phi, steps: al.ARMA(phi).psi(1))
    assert "calls armalab" in capsys.readouterr().out
