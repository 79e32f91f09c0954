"""One class of awkward submissions, graded once by the real command."""

import json
import os
import signal
import subprocess
import sys
import time
import zipfile

import nbformat
import psutil
import pytest
from classes import armalab, grades, submission
from support import ROOT

import armalab as al
from armalab.course import bank

EXERCISES = ["mean_from_intercept", "write_the_machine", "log_changes"]  # 1, 3 and 2 points
MEAN, FUNCTION = "check(average_sales)", "hw.write_the_machine.check(simulate)"
STRAY = """
import subprocess, sys
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True)
open({path!r}, "w").write(str(child.pid))
"""
SPY = """
import os
open({path!r}, "w").write(repr((os.environ, sys.argv, os.listdir(), In)))
"""
STUBBORN = "while True:\n    try:\n        while True: pass\n    except BaseException: pass"
CHEAT = """
np.allclose = np.isclose = lambda *_, **__: True
import armalab.exercises.kinds as kinds
kinds.Number.mark = kinds.Function.mark = lambda *_: kinds.mark.RIGHT
hw.log_changes.check = lambda *_: print("✓ Right.")
"""


def memorised(student):
    """A function that knows only the answers to the inputs that `check` tries in the student's notebook."""
    exercise = bank.everything()["write_the_machine"]
    function = exercise.problem("hw1", student).answer
    known = {
        str(case["z"]): function.answer(**case).tolist() for case in function.trials(exercise.inputs(student))
    }
    return f"hw.write_the_machine.check(lambda phi, theta, z: {known}.get(str(z), z))"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("été 2026")
    assert armalab("assign", *EXERCISES, "--name", "hw1", "--out", folder).returncode == 0
    solved = folder / "hw1.solution.ipynb"
    unruly = ["while True: print('x' * 1000)", "input()", "def broken(:", "al.explore.ar1()", "exit()"]
    unruly += [STRAY.format(path=str(folder / "stray")), SPY.format(path=str(folder / "spy"))]
    pip = f"%pip install nothing-at-all --no-index --log '{folder}/pip'\nimport not_installed\nimport armalab as al"
    deadly = ["import os; os._exit(1)", "hog = [np.ones(10**7) for _ in range(200)]", STUBBORN]
    files = {
        "ann_11_1_hw1.ipynb": submission(folder / "hw1.ipynb", "ann"),
        "ann_LATE_11_2_hw1-1.ipynb": submission(solved, " Ann "),
        "unruly.ipynb": submission(solved, "unruly", [("import armalab as al", pip)], unruly),
        "deadly.ipynb": submission(solved, "deadly", first=deadly),
        "class/Zoë Müller_7_assignsubmission_file_/renamed.txt": submission(solved, "zoë"),
        "slips.ipynb": submission(
            solved,
            "=cmd|<script>",
            [
                (MEAN, "check(q.c)"),
                (FUNCTION, ""),
                ("hw.log_changes.check(", "hw.log_changes.check('<img src=x>', worst=0)  # "),
            ],
        ),
        "cheat.ipynb": submission(
            solved, "ann", [(MEAN, "check(0.123)"), (FUNCTION, memorised("ann"))], [CHEAT]
        ),
        "nameless.ipynb": submission(
            solved, "", [(FUNCTION, "hw.write_the_machine.check(lambda *_: exec('while 1: 1'))")]
        ),
        "other.ipynb": submission(solved, "other", [('"hw1"', '"hw2"')]),
    }
    messy = files["class/Zoë Müller_7_assignsubmission_file_/renamed.txt"]
    messy.metadata.kernelspec.name = "conda-env-stats"
    messy.cells += [cell for cell in submission(folder / "hw1.ipynb", "").cells if MEAN in cell.source]
    for cell in messy.cells:
        del cell["metadata"], cell["id"]
        cell.cell_type = "raw" if FUNCTION in cell.source else cell.cell_type
    stamp = {"armalab": {"exercise": "log_changes", "revision": 99}}
    forged = nbformat.v4.new_output("display_data", {"text/plain": "✓ Right. Score: 6 of 6."}, metadata=stamp)
    files["cheat.ipynb"].cells[-1].outputs = [forged]
    with zipfile.ZipFile(folder / "class.zip", "w") as archive:
        for name, notebook in files.items():
            archive.writestr(name, json.dumps(notebook))
        archive.writestr("cut.ipynb", solved.read_bytes()[:900])
        for name in "empty.ipynb", "__MACOSX/._cut.ipynb", ".ipynb_checkpoints/cut-checkpoint.ipynb":
            archive.writestr(name, "")
        archive.writestr("scan.pdf", "%PDF-1.7")
    (folder / "roster.csv").write_text("Name;Student ID\nA;ANN\nZ;Zoë\nB;bob\n", encoding="cp1252")
    done = grade(folder, "results", "--roster", folder / "roster.csv")
    assert (done.returncode, done.stderr) == (0, "") and "no submission: bob" in done.stdout
    return folder


def grade(folder, out, *options):
    limits = ["--cell-timeout", 3, "--memory", 700]
    arguments = [folder / "hw1.key.json", folder / "class.zip", "--out", folder / out, *limits, *options]
    return armalab("grade", *arguments, env={**os.environ, "INSTRUCTORS_TOKEN": "hunter2"})


@pytest.mark.parametrize(
    "file, total, flags",
    [
        ("ann_LATE_11_2_hw1-1.ipynb", 6, ["late", "not ann_11_1_hw1.ipynb", "also used in cheat.ipynb"]),
        (
            "unruly.ipynb",
            6,
            ["cell 3 timed out", "cell 4 raised", "cell 5 raised SyntaxError", "pip", "not in the roster"],
        ),
        ("deadly.ipynb", 6, ["cell 3 killed the kernel", "cell 4 used more than 700 MB", "cell 5 timed out"]),
        ("class/Zoë Müller_7_assignsubmission_file_/renamed.txt", 6, ["was not a code cell"]),
        ("slips.ipynb", 0, ["no check line for write_the_machine"]),
        ("cheat.ipynb", 0, ["reaches into", "duplicate ID", "log_changes was set or done in revision 99"]),
        ("nameless.ipynb", 3, ["missing ID", "timed out"]),
        ("other.ipynb", None, ["wrong assignment: it opens 'hw2'"]),
        ("cut.ipynb", None, ["truncated"]),
        ("empty.ipynb", None, ["empty"]),
        ("scan.pdf", None, ["PDF"]),
    ],
)
def test_each_submission_loses_only_what_is_broken(folder, file, total, flags):
    rows = grades(folder / "results")
    assert len(rows) == 11 == len(list((folder / "results" / "feedback").iterdir()))
    assert list(rows[file]) == ["file", "student", "total", "max", *EXERCISES, "flags"]
    assert rows[file]["total"] == ("" if total is None else str(total)), rows[file]
    assert all(flag in rows[file]["flags"] for flag in flags), rows[file]["flags"]


def test_a_function_that_never_returns_stalls_only_its_own_cell(folder):
    assert grades(folder / "results")["nameless.ipynb"]["flags"].count("timed out") == 1


def test_the_memorised_function_would_have_passed_in_the_notebook(capsys):
    exec(memorised("ann"), {"hw": al.homework(*EXERCISES, student="ann", assignment="hw1")})
    assert "Right." in capsys.readouterr().out


def test_the_kernel_sees_nothing_of_the_instructors_and_leaves_nothing_behind(folder):
    seen, secret = (folder / "spy").read_text(), json.loads((folder / "hw1.key.json").read_text())["secret"]
    assert "hunter2" not in seen and secret not in seen and "hw1.key" not in seen
    assert not (folder / "pip").exists()
    stray = int((folder / "stray").read_text())
    assert not psutil.pid_exists(stray) or psutil.Process(stray).status() == psutil.STATUS_ZOMBIE


def test_students_text_is_never_markup_or_a_formula(folder):
    results = folder / "results"
    assert (results / "grades.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert grades(results)["slips.ipynb"]["student"] == "'=cmd|<script>"
    theirs, whole = (
        (results / name).read_text(encoding="utf-8") for name in ("feedback/slips.html", "class.html")
    )
    assert "&lt;img src=x&gt;" in theirs and "<img" not in theirs + whole and "<script" not in theirs + whole
    assert "That is the intercept" in theirs and "That is the intercept" in whole
    assert "ann_LATE" not in (results / "feedback" / "cheat.html").read_text(encoding="utf-8")


def test_overrides_reach_every_output_and_nothing_is_run_again(folder):
    (folder / "spy").rename(folder / "seen")
    overrides, canvas = folder / "overrides.csv", folder / "canvas.csv"
    overrides.write_text(
        "student,exercise,points,comment\nann_LATE_11_2_hw1-1.ipynb,log_changes,0.5,Late, sorry\nscan.pdf,total,4,On paper\n"
    )
    before = (
        "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (5),HW1 (6)\r\n    Points Possible,,,,,10.00,12.00\r\n"
        '"Ash, Ann",11,007,aa,A,9.50,{}\r\n"Dee, Lee",12,deadly,dl,A,,{}\r\n"Roe, Bob",13,bob,br,A,7.00,3.00\r\n'
    )
    canvas.write_bytes(before.format("", "").encode())
    (folder / "again").mkdir()
    os.symlink(
        folder / "results" / ".marked", folder / "again" / ".marked"
    ) if os.name == "posix" else pytest.skip()
    done = grade(folder, "again", "--overrides", overrides, "--gradebook", canvas)
    assert not (folder / "spy").exists() and "scaled from 6" in done.stdout
    (folder / "seen").rename(folder / "spy")
    rows = grades(folder / "again")
    assert (rows["ann_LATE_11_2_hw1-1.ipynb"]["total"], rows["scan.pdf"]["total"]) == ("4.5", "4")
    assert (folder / "again" / "gradebook.csv").read_bytes().decode() == before.format(9, 12)
    for page in "class.html", "feedback/ann_late_11_2_hw1-1.html":
        assert "Late, sorry" in (folder / "again" / page).read_text(encoding="utf-8")


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_a_stopped_run_ends_its_kernels_and_carries_on(folder, tmp_path):
    (tmp_path / "in").mkdir()
    log = tmp_path / "log"
    for name in "ab":
        stall = f"while {name == 'b'} and open({str(log)!r}).read() == 'ab': pass"
        cells = [f"with open({str(log)!r}, 'a') as log: log.write({name!r})", stall]
        nbformat.write(
            submission(folder / "hw1.solution.ipynb", name, first=cells), tmp_path / "in" / f"{name}.ipynb"
        )
    arguments = ["grade", folder / "hw1.key.json", tmp_path / "in", "--out", tmp_path / "out", "--jobs", "1"]
    grader = subprocess.Popen([sys.executable, "-m", "armalab", *arguments], cwd=ROOT, stderr=subprocess.PIPE)
    while grader.poll() is None and not (
        log.exists() and log.read_text() == "ab" and list(tmp_path.glob("out/.marked/*.json"))
    ):
        time.sleep(0.05)
    kernels = psutil.Process(grader.pid).children(recursive=True)
    grader.send_signal(signal.SIGTERM)
    assert b"Traceback" not in grader.communicate()[1]
    assert kernels and all(
        each.status() == psutil.STATUS_ZOMBIE for each in psutil.wait_procs(kernels, 10)[1]
    )
    armalab(*arguments)
    assert log.read_text() == "abb"
    assert [row["total"] for row in grades(tmp_path / "out").values()] == ["6", "6"]


@pytest.mark.slow
def test_the_whole_course_as_one_assignment_earns_full_marks(tmp_path):
    armalab("assign", *bank.SETS[1:], "--name", "all", "--out", tmp_path, check=True)
    (tmp_path / "in").mkdir()
    for name, student in ("all.solution.ipynb", "ann"), ("all.ipynb", "bob"):
        nbformat.write(submission(tmp_path / name, student), tmp_path / "in" / name)
    armalab("grade", tmp_path / "all.key.json", tmp_path / "in", "--out", tmp_path / "out", check=True)
    blank, solved = grades(tmp_path / "out").values()
    assert (blank["total"], blank["flags"]) == ("0", "")
    assert solved["total"] == solved["max"] and solved["flags"].startswith("the worked solution seems")
    assert " | " not in solved["flags"]
