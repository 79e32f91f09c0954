"""The runner, through `run_all`, with children that are forked and with children that are spawned."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest
from support import ROOT

from armalab.classroom.key import Item, Key
from armalab.classroom.run import nursery
from armalab.classroom.run.runner import Job, Limits, run_all
from armalab.classroom.run.wire import decode

KEY = Key("hw1", "5ec2e7" * 4, True, (Item("mean_from_intercept", 1, 1), Item("write_the_machine", 1, 3)))
OPEN = """import os, sys, time, numpy as np, armalab as al
hw = al.homework("mean_from_intercept", "write_the_machine", student="ann", assignment="hw1", feedback=False)
check = hw.mean_from_intercept.check"""
MEAN, MACHINE = (("hw1", "ann", name) for name in KEY.points)
METHODS = [each for each in ("forkserver", "spawn") if each in multiprocessing.get_all_start_methods()]
STUBBORN = "while True:\n    try:\n        while True: time.sleep(1)\n    except BaseException: pass"
SPY = """
import gc, psutil, random, subprocess, tempfile
me = psutil.Process()
seen = repr([(each.environ(), each.cmdline()) for each in (me, me.parent())] + [os.environ, sys.argv, sys.orig_argv])
has_key = any(type(each).__name__ == "Key" and "armalab" in type(each).__module__ for each in gc.get_objects())
places = [os.path.join(place, "left") for place in (".", os.path.expanduser("~"), tempfile.gettempdir())]
found = [*map(os.path.exists, places), hasattr(np, "left"), "left" in get_ipython().db]
np.left = get_ipython().db["left"] = [open(place, "w").close() for place in places]
stray = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True)
check([seen[n : n + 1000] for n in range(0, len(seen), 1000)], has_key, found, stray.pid, np.random.rand(), random.random())
"""
DAEMON = """
reader, writer = os.pipe()
if not os.fork():
    os.setsid()
    if not os.fork():
        os.chdir("/")
        os.write(writer, str(os.getpid()).encode())
        time.sleep(600)
    os._exit(0)
os.wait()
check(int(os.read(reader, 20)))
"""
# Each is a cell that must hand in 7, with the (line, kind, start of the message) of each trouble.
CELLS = {
    "import": (
        "import absent, math; absent.go(); x = 7\ncheck(math.floor(x))",
        [(1, "error", "ModuleNot"), (1, "error", "NameError")],
    ),
    "colab": (
        "\n\nfrom google.colab import drive\ndrive.mount('/x')\ncheck(7)",
        [(3, "error", "ModuleNot"), (4, "error", "NameError: name 'drive'")],
    ),
    "input": (
        "input('ID?')\nexit()\nsys.exit()\ncheck(7)",
        [(1, "error", "EOFError"), (3, "error", "SystemExit")],
    ),
    "inner line": ("for n in [0]:\n    x = 7\n    1 / n\ncheck(x)", [(3, "error", "ZeroDivisionError")]),
    "syntax": (
        "x = [\n3,\n4]\ndef broken(:\n    pass\nprint 'a'\n@(lambda f: f)\ndef f():\n\n    return sum(x)\ncheck(f())",
        [(4, "error", "SyntaxError"), (6, "error", "SyntaxError")],
    ),
    "indent": (
        "x = 7\n  x = 8\ndef x():\n    a = 1\n      return a\ncheck(x)",
        [(2, "error", "IndentationError"), (5, "error", "IndentationError")],
    ),
    "open bracket": ("x = 7\ny = max(1, 2\ncheck(x)", [(2, "error", "SyntaxError")]),
    "shell": (
        "!exit 1 > made\n%pip install nothing --no-index --log made\npip install nothing --no-index --log made\n"
        "%matplotlib inline\ncheck(7 + os.path.exists('made'))",
        [],
    ),
    "line magic": ("%time x = 7\n%time 1 / 0\ncheck(x)", [(2, "error", "ZeroDivisionError")]),
    "cell magics": ("%%capture out\n%%time\nnope\nprint(out.stdout)\ncheck(7)", [(3, "error", "NameError")]),
    "await": ("import asyncio\ncheck(await asyncio.sleep(0, 7))", []),
    "figures": (
        "import matplotlib.pyplot as plt\nplt.plot([1, 2]); plt.tight_layout(); plt.savefig('a.png'); plt.show()\n"
        "al.plot.series(al.load('lynx')); al.plot.show('Lynx'); display(plt.gcf())\ncheck(7)",
        [],
    ),
    "files": ("from helpers import three\ncheck(three + int(open('data/four.csv').read()))", []),
    "flood": (
        "while True: print('x' * 10000); os.write(1, b'x' * 10000)\ncheck(7)",
        [(1, "time", "timed out after 2 s")],
    ),
    "sleep": ("x = 7\ntime.sleep(600)\ncheck(x)", [(2, "time", "timed out after 2 s")]),
    "stubborn": (f"x = 7\n{STUBBORN}\ncheck(x)", [(2, "time", "timed out after 2 s")]),
    "crash": (
        "x = 7\nnope\nos._exit(1)\ncheck(x)",
        [(2, "error", "NameError"), (3, "crash", "killed the kernel")],
    ),
    "memory": ("hog = b'x' * 600_000_000\ncheck(7)", [(1, "memory", "used more than 500 MB")]),
    "child's memory": (
        "import subprocess\nsubprocess.run([sys.executable, '-c', 'import time; x = b\"x\" * 450_000_000; time.sleep(9)'])\ncheck(7)",
        [(2, "memory", "used more than 500 MB")],
    ),
    "endless function": (
        "hw.write_the_machine.check(lambda *_: time.sleep(600))\ncheck(7)",
        [(1, "time", "timed out")],
    ),
}
SPAWNED = ["figures", "files", "sleep", "crash"]  # each spawn pays for the imports again
FILES = {"helpers.py": b"three = 3", "data/four.csv": b"4", "../../escaped": b""}


def job(*cells):
    return Job(dict(enumerate([OPEN, *cells], 1)), FILES)


def run(jobs, limits, method=METHODS[0], workers=2):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(nursery, "START_METHOD", method)
        patch.setenv("INSTRUCTORS_TOKEN", "hunter2")
        patch.setattr(sys, "argv", ["armalab", "grade", "hw1.key.json"])
        return dict(run_all(jobs.items(), KEY, limits, workers))


def handed_in(result):
    return decode(result.answers[MEAN]["values"])


def has_ended(pid):
    for _ in range(100):  # a kill takes a moment to land
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


@pytest.fixture(scope="module")
def runs():
    jobs = {name: job(cell) for name, (cell, _) in CELLS.items()}
    jobs["function"] = job("k = 2\nhw.write_the_machine.check(lambda phi, theta, z: k * z)\nk = 3")
    jobs["search"] = job("for n in range(50): check(n % 40)", "check(1); check(2)", "check(...)")
    jobs["stalls"] = job(*["os._exit(1)"] * 10, "check(7)", "check(8)")
    return run(jobs, Limits(2, 500))


def assert_contained(result, name):
    cell, expected = CELLS[name]
    assert handed_in(result) == (7,) and result.opened == [("hw1", "ann", False)]
    assert len(result.troubles) == len(expected), result.troubles
    for trouble, (line, kind, message) in zip(result.troubles, expected):
        assert (trouble.cell, trouble.line, trouble.code) == (2, line, cell.split("\n")[line - 1].strip())
        # Whether the flood gets a core depends on what else this machine is doing.
        assert trouble.kind == kind or (name, trouble.kind) == ("flood", "busy")
        assert trouble.message.startswith(message)


@pytest.mark.parametrize("name", CELLS)
def test_one_bad_line_costs_only_what_depends_on_it(runs, name):
    assert_contained(runs[name], name)


def test_spawned_children_do_the_same():
    for name, result in run({name: job(CELLS[name][0]) for name in SPAWNED}, Limits(2, 500), "spawn").items():
        assert_contained(result, name)


def test_a_function_is_tried_at_once_on_the_keys_inputs(runs):
    exercise = KEY.assigned["write_the_machine"]
    cases = exercise.problem("hw1", "ann").answer.trials(exercise.inputs(KEY.secret))
    record = runs["function"].answers[MACHINE]
    assert [list(decode(each)) for each in record["results"]] == [list(2 * case["z"]) for case in cases]
    assert record["cell"] == 2 and runs["function"].tries == {"write_the_machine": 1}


def test_the_last_answer_counts_and_a_search_is_counted(runs):
    search = runs["search"]
    assert (handed_in(search), search.answers[MEAN]["cell"]) == ((2,), 3)
    assert search.tries == {"mean_from_intercept": 40}


def test_a_notebook_that_keeps_stalling_is_given_up(runs):
    kinds = [(trouble.cell, trouble.kind) for trouble in runs["stalls"].troubles]
    assert kinds == [(cell, "crash") for cell in range(2, 12)] + [(11, "unrun"), (12, "unrun"), (13, "unrun")]


def test_the_whole_notebook_has_a_limit_and_keeps_what_came_before():
    (result,) = run(
        {0: job("check(7)", "time.sleep(600)", "check(8)", "check(9)")}, Limits(60, 500, 3)
    ).values()
    assert handed_in(result) == (7,)
    assert [(each.cell, each.kind) for each in result.troubles] == [(3, "time"), (4, "unrun"), (5, "unrun")]


@pytest.mark.parametrize("method", METHODS)
def test_a_student_sees_nothing_of_the_instructors_or_a_classmates(method):
    results = run({0: job(SPY), 1: job(SPY)}, Limits(60, 700), method, workers=1)
    first, second = map(handed_in, results.values())
    for seen, has_key, found, stray, *_ in first, second:
        assert "MPLBACKEND" in (text := "".join(seen))
        assert not any(word in text for word in ("hunter2", "hw1.key", KEY.secret))
        assert not has_key and not any(found) and has_ended(stray)
    assert first[4] != second[4] and first[5] != second[5]


@pytest.mark.skipif(os.name != "posix", reason="forks")
def test_jobs_are_taken_lazily_and_processes_end_with_their_job_or_on_closing():
    before, threads = set(psutil.Process().children()), threading.active_count()
    jobs = enumerate([job(DAEMON), *[job(STUBBORN)] * 9])
    results = run_all(jobs, KEY, Limits(600, 700), 2)
    assert has_ended(*handed_in(next(results)[1])) and next(jobs)[0] == 3
    (launcher,) = set(psutil.Process().children()) - before
    family = [launcher, *launcher.children(recursive=True)]
    results.close()
    assert all(has_ended(each.pid) for each in family) and threading.active_count() == threads


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_grader_leaves_no_process(tmp_path, name):
    """Its script has no `__main__` guard, so a child that imported it would start grading."""
    cells = {1: OPEN, 2: f"open({str(tmp_path / 'began')!r}, 'w').close()", 3: STUBBORN}
    (tmp_path / "key.json").write_text(KEY.dumps())
    (tmp_path / "grade.py").write_text(
        "import pathlib, signal\nfrom armalab.classroom.run.runner import *\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"list(run_all([(0, Job({cells!r}, {{}}))], Key.read(pathlib.Path('key.json')), Limits(600, 700)))"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    grader = psutil.Popen([sys.executable, "grade.py"], cwd=tmp_path, env=environment)
    while grader.poll() is None and not (tmp_path / "began").exists():
        time.sleep(0.05)
    family = grader.children(recursive=True)
    grader.send_signal(getattr(signal, name))
    grader.wait(60)
    assert family and all(has_ended(each.pid) for each in family)


@pytest.mark.skipif(not psutil.LINUX, reason="pins processes to a core")
def test_a_time_out_on_a_starved_machine_is_not_the_students_but_a_sleep_is(tmp_path):
    core = {min(os.sched_getaffinity(0))}
    began, pinned = tmp_path / "began", f"os.sched_setaffinity(0, {core})"
    rival = (
        f"import os, time\n{pinned}\nwhile not os.path.exists({str(began)!r}): time.sleep(0.02)\nwhile 1: 1"
    )
    # Linux may share a core out by session, so each rival has its own.
    rivals = [subprocess.Popen([sys.executable, "-c", rival], start_new_session=True) for _ in range(8)]
    loop = job(f"{pinned}; open({str(began)!r}, 'w').close()", "while 1: 1")
    try:
        results = run({"loop": loop, "sleep": job(f"{pinned}; time.sleep(600)")}, Limits(1, 700))
    finally:
        for each in rivals:
            each.kill()
            each.wait()
    assert {name: [each.kind for each in results[name].troubles] for name in results} == {
        "loop": ["busy"],
        "sleep": ["time"],
    }


def test_a_limit_that_nobody_could_meet_is_refused():
    with pytest.raises(ValueError, match="larger --memory"):
        run({0: job()}, Limits(5, 10))


def test_a_launcher_that_fails_is_quoted_and_no_student_is_blamed(monkeypatch):
    monkeypatch.setattr(nursery, "START_METHOD", "unheard-of")
    with pytest.raises(ValueError, match=r"would not start .*unheard-of.* no fault of a student's"):
        list(run_all([("ann", Job({0: OPEN}, {}))], KEY, Limits(30, 1000)))
