"""An ordinary class through a term: its everyday accidents, and the instructor's decisions."""

import csv
import json
import re
import shutil

import lab
import pytest
from classes import submission
from nbformat.v4 import new_code_cell, new_output

import armalab as al
from armalab.classroom.mark import grade as marker
from armalab.classroom.report import sheets
from armalab.classroom.run.runner import Trouble
from armalab.cli import main
from armalab.course.blank import ANSWER_HERE

QUESTIONS = ["mean_from_intercept=2", "mend_the_root_test", "stationary_wave"]  # 2, 2 and 3 points
RIGHT = "q = hw.mean_from_intercept\nhw.mean_from_intercept.check(q.c / (1 - sum(q.phi)))"
GRADEBOOK = "Student,ID,SIS User ID,hw1 (6)\nPoints Possible,,,7\n" + "".join(
    f"N{n},{n},s{n},{'EX' * (n == 107)}\n" for n in range(101, 112)
)


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("term")
    assert main(["assign", *QUESTIONS, "--no-feedback", "--name", "hw1", "--out", str(folder)]) == 0

    def work(student, *cells, edits=()):
        notebook = submission(folder / "hw1.ipynb", student, edits)
        notebook.cells += map(new_code_cell, cells)
        for cell in notebook.cells:
            cell.source = cell.source.replace(ANSWER_HERE, r"Because $\cos(a - b)$ expands.")
        return notebook

    files = {
        "ann_101_9001_hw1.ipynb": work(
            "s101", RIGHT, edits=[("import armalab", "import seaborn; input()\nimport armalab")]
        ),
        "bob_LATE_102_9002_hw1.ipynb": work("s102", RIGHT),
        "cy_103_9003_hw1.ipynb": work("s103, s104", "hw.mean_from_intercept.check(hw.mean_from_intercept.c)"),
        "di_105_9004_hw1.ipynb": work("s106", "hw.mean_from_intercept.check(later)", "later = 1"),
        "ed_108_9005_hw1.ipynb": work(
            "s108",
            "for x in range(50):\n    hw.mean_from_intercept.check(x + 0.123)",
            edits=[("=False", "=True")],
        ),
    }
    files["di_105_9004_hw1.ipynb"].cells[-2].outputs = [
        new_output("display_data", {"text/markdown": "✓ **Right.**"})
    ]
    (folder / "in").mkdir()
    for name, notebook in files.items():
        (folder / "in" / name).write_text(json.dumps(notebook))
    for name in "ann_101_9006_hw1.ipynb - Colab.pdf", "flo_109_9007_scan.pdf":
        (folder / "in" / name).write_text("%PDF-1.7")
    (folder / "book.csv").write_text(GRADEBOOK)
    (folder / "roster.csv").write_text("\n".join(f"s{n}" for n in range(101, 111)))
    assert run(folder) == 0
    return folder


@pytest.fixture
def folder(graded, tmp_path, monkeypatch):
    """A copy of the graded class, in which to run a notebook again is an error."""

    def run_none(jobs, *_):
        assert not list(jobs)
        yield from ()

    monkeypatch.setattr(marker, "run_all", run_none)
    return shutil.copytree(graded, tmp_path / "term")


def run(folder, *options, key="hw1"):
    files = [
        folder / f"{key}.key.json",
        folder / "in",
        "--out",
        folder / "out",
        "--roster",
        folder / "roster.csv",
    ]
    book = ["--gradebook", folder / "book.csv"] * (key == "hw1")
    return main(["grade", *map(str, [*files, *book, *options])])


def table(path, by):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row[by]: row for row in csv.DictReader(file)}


def decide(folder, *lines):
    (folder / "new.csv").write_text("\n".join(["student,exercise,points,comment,rubric,answer", *lines]))
    return run(folder, "--overrides", folder / "new.csv")


def page(folder, name):
    (path,) = (folder / "out" / "feedback").glob(f"{name}*")
    return " ".join(
        re.sub(r"<style>.*</style>|<[^>]*>", " ", path.read_text(encoding="utf-8"), flags=re.DOTALL).split()
    )


@pytest.mark.parametrize(
    "student, total, flag",
    [
        ("s101", "2", "input()"),
        ("s102", "2", "late"),
        ("s103", "0", "joint work"),
        ("s104", "0", "joint work"),
        ("s106", "0", "not the account's (s105)"),
        ("s106", "0", "the saved output says 2 of 2, and the re-run gives 0"),
        ("s108", "0", "search loop: mean_from_intercept (50 tries)"),
        ("s108", "0", "feedback was switched back on"),
        ("", "", "PDF"),
    ],
)
def test_marks_and_flags(graded, student, total, flag):
    row = table(graded / "out" / "grades.csv", "student")[student]
    assert row["total"] == total and flag in row["flags"], row


def test_nothing_that_waits_reaches_the_gradebook_and_the_figures_agree(folder, capsys):
    assert run(folder) == 0
    said = capsys.readouterr().out.splitlines()
    assert table(folder / "out" / "gradebook.csv", "ID") == table(folder / "book.csv", "ID")
    assert said[-1] == "On the roster, with no submission: s107, s110"
    assert "so far: 0.67 of 7" in said[0] and said[0] in (folder / "out" / "class.html").read_text(
        encoding="utf-8"
    )


def test_feedback_teaches_and_gives_answers_only_on_request(folder):
    q = al.homework("mean_from_intercept", student="s103, s104", assignment="hw1").mean_from_intercept
    right, theirs = f"{q.c / (1 - sum(q.phi)):.6g}", page(folder, "cy_103_9003_hw1.")
    assert f"c = {q.c}" in theirs and "That is the intercept" in theirs and "Not attempted" in theirs
    assert "mean_from_intercept" not in theirs and right not in theirs and "Worked solution" not in theirs
    assert "name &#39;later&#39; is not defined, at line 1: hw.mean_from_intercept.check(later)" in page(
        folder, "di"
    )
    assert "search loop" not in page(folder, "ed")
    run(folder, "--answers")
    assert f"Right answer {right}" in page(folder, "cy_103_9003_hw1.")


@pytest.mark.skipif(not lab.find_browser(), reason="needs Chromium")
def test_what_the_marking_page_saves_is_what_grade_takes(folder):
    with lab.browser_page() as browser:
        browser.goto((folder / "out" / "marking.html").as_uri())
        browser.keyboard.type("12cNearly, bravo\nn" * 5)
        with browser.expect_download() as download:
            browser.keyboard.press("s")
        download.value.save_as(folder / "saved.csv")
    assert run(folder, "--overrides", folder / "saved.csv") == 0
    assert table(folder / "out" / "gradebook.csv", "SIS User ID")["s101"]["hw1 (6)"] == "3.5"
    assert "Nearly, bravo" in page(folder, "ann_101")


def test_decisions_combine_in_order_and_last(folder):
    written = [f"s{n},stationary_wave,1.5,Half way,1 2" for n in (101, 102, 103, 104)]
    others = [
        "*,mend_the_root_test,0,Unfair",
        "*,mean_from_intercept,4",
        "*,late,20%",
        "s102,bonus,1,Found a typo",
    ]
    assert (
        decide(folder, *written, *others, "s104,mean_from_intercept,1,Close, very", "s110,total,5,On paper")
        == 0
    )
    assert run(folder) == 0  # without --overrides
    book = {
        row["SIS User ID"]: row["hw1 (6)"] for row in table(folder / "out" / "gradebook.csv", "ID").values()
    }
    expected = ["5.5", "5.4", "1.5", "3.5", "", "", "EX", "", "", "5", ""]  # s102: (4 + 1.5) × 0.8 + 1
    assert [book[f"s{n}"] for n in range(101, 112)] == expected
    for words in (
        "Late: 1.1 taken off",
        "Found a typo",
        "Dropped. Unfair",
        "Now worth 4 points",
        "Not earned: Reaches",
    ):
        assert words in page(folder, "bob")
    assert "Close, very" in page(folder, "cy_103_9003_hw1-2")
    with (folder / "out" / "decisions.csv").open("a") as file:
        file.write("s102,late,0,Was ill\n")
    run(folder)
    assert table(folder / "out" / "grades.csv", "student")["s102"]["total"] == "6.5" and "waived" in page(
        folder, "bob"
    )


def test_giving_an_old_file_again_does_not_undo_a_later_decision(folder):
    decide(folder, "s101,stationary_wave,1")
    with (folder / "out" / "decisions.csv").open("a") as file:
        file.write("s101,stationary_wave,2,On appeal\n")
    for points, total in (1, "4"), (3, "5"), (1, "3"):
        decide(folder, f"s101,stationary_wave,{points}")
        assert table(folder / "out" / "grades.csv", "student")["s101"]["total"] == total


def test_a_mark_for_an_answer_that_has_since_changed_waits_again(folder):
    decide(folder, "s101,stationary_wave,3,,1 2 3 4,a0123456789a")
    row = table(folder / "out" / "grades.csv", "student")["s101"]
    assert row["stationary_wave"] == "waiting" and "mark it again" in row["flags"]


@pytest.mark.parametrize(
    "line, cause",
    [
        ("s101,steps,1", "Choose from"),
        ("s101,mean_from_intercept,3", "from 0 to 2"),
        ("s999,total,3", "matches 0 submissions"),
        ("s101,total,70", "the most is 7"),
        ("*,due,Friday", "such as 2026"),
        ("*,late,110%", "such as 10%"),
    ],
)
def test_a_bad_decision_names_its_line_and_is_not_kept(folder, capsys, line, cause):
    before = (folder / "out" / "decisions.csv").read_bytes()
    assert decide(folder, line) == 1 and re.search(f"Line 2 .*{cause}", capsys.readouterr().err)
    assert (folder / "out" / "decisions.csv").read_bytes() == before


def test_another_assignment_leaves_the_first_alone(folder):
    before = {path: path.read_bytes() for path in (folder / "out").rglob("*") if path.is_file()}
    main(["assign", "log_changes", "--name", "hw2", "--out", str(folder)])
    for path in (folder / "in").glob("*.ipynb"):
        path.unlink()
    assert run(folder, key="hw2") == 0
    assert (folder / "out" / "hw2" / "grades.csv").exists()
    assert before == {path: path.read_bytes() for path in before}
    run(folder)
    assert (
        len(list((folder / "out" / "feedback").iterdir())) == 2
    )  # the pages of the files that went are gone


def test_a_busy_machine_withholds_the_mark_and_is_not_remembered(graded, tmp_path, monkeypatch):
    folder, real = (
        shutil.copytree(graded, tmp_path / "term", ignore=shutil.ignore_patterns("out", "[acdef]*_*")),
        marker.run_all,
    )

    def starved(*arguments):
        for job, done in real(*arguments):
            done.answers.clear()
            done.troubles.append(Trouble(5, 1, "", "busy", "timed out"))
            yield job, done

    for runner, mark in (starved, "waiting"), (real, "2"):
        monkeypatch.setattr(marker, "run_all", runner)
        run(folder)
        assert table(folder / "out" / "grades.csv", "student")["s102"]["mean_from_intercept"] == mark


def test_a_sheet_open_in_excel_does_not_stop_the_pages(folder, monkeypatch, capsys):
    def locked(path, *_):
        raise PermissionError(13, "denied", str(path))

    shutil.rmtree(folder / "out" / "feedback")
    monkeypatch.setattr(sheets, "write_sheet", locked)
    assert run(folder) == 1 and "open in Excel" in capsys.readouterr().err and page(folder, "bob")
