"""`armalab grade` against `nbgrader autograde` on the same notebooks of set 01, and the grader's memory.

Install nbgrader in an environment of its own, and give the path of its command. Its kernels run in this one.

    python benchmarks/grading.py PATH/TO/nbgrader
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import psutil

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from classes import armalab, grades, submission

CHECK = re.compile(r"^(?=hw\.\w+\.check\()", re.MULTILINE)


def for_both(path: Path) -> None:
    """Put each `check` in a cell of its own, which nbgrader takes as a test worth a point."""
    notebook, cells = nbformat.read(path, as_version=4), []
    for cell in notebook.cells:
        if cell.cell_type != "code" or not CHECK.search(cell.source):
            cells.append(cell)
            continue
        for source, is_test in zip(CHECK.split(cell.source, 1), (False, True)):
            role = {"grade": is_test, "locked": is_test, "solution": not is_test, "schema_version": 3}
            role |= {"grade_id": f"cell{len(cells)}"} | ({"points": 1} if is_test else {})
            cells.append(nbformat.v4.new_code_cell(source, metadata={"nbgrader": role}))
    notebook.cells = cells
    nbformat.write(notebook, path)


def hand_in(folder: Path, path: Path, number: int) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(submission(folder / "hw.solution.ipynb", f"s{number}"), path)


def ours(folder: Path, count: int) -> float:
    inbox, out = (Path(tempfile.mkdtemp(dir=folder)) for _ in range(2))
    for number in range(count):
        hand_in(folder, inbox / f"s{number}.ipynb", number)
    command = [sys.executable, "-m", "armalab", "grade", folder / "hw.key.json", inbox, "--out", out]
    start, peak = time.perf_counter(), 0
    grader = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while grader.poll() is None:
        peak = max(peak, grader.memory_info().rss)
        time.sleep(0.05)
    elapsed = time.perf_counter() - start
    assert [row["total"] == row["max"] for row in grades(out).values()] == [True] * count
    print(f"armalab grade, {count}: {elapsed:.1f} s; the grader peaks at {peak / 1e6:.0f} MB", flush=True)
    return elapsed


def theirs(folder: Path, command: Path, count: int) -> float:
    course = folder / "course"
    hand_in(folder, course / "source" / "hw" / "hw.ipynb", 0)
    for number in range(count):
        hand_in(folder, course / "submitted" / f"s{number}" / "hw" / "hw.ipynb", number)
    (kernel := folder / "kernels" / "python3").mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernel / "kernel.json").write_text(json.dumps({"argv": argv, "display_name": "", "language": "python"}))
    # In strict mode `check` raises at a wrong answer, which is how a test fails in nbgrader.
    environment = os.environ | {"JUPYTER_PATH": str(folder), "ARMALAB_STRICT": "1"}
    environment["PATH"] = os.pathsep.join([str(command.parent), os.environ["PATH"]])  # it calls alembic

    def nbgrader(*arguments: str) -> None:
        done = subprocess.run(
            [command, *arguments], cwd=course, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr

    nbgrader("generate_assignment", "hw")
    start = time.perf_counter()
    nbgrader("autograde", "hw")
    elapsed = time.perf_counter() - start
    nbgrader("export")
    with (course / "grades.csv").open(newline="") as file:
        assert [float(row["score"]) == float(row["max_score"]) > 0 for row in csv.DictReader(file)] == [
            True
        ] * count
    print(f"nbgrader autograde, {count}: {elapsed:.1f} s", flush=True)
    return elapsed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("nbgrader", type=Path, help="the path of its command")
    parser.add_argument("--count", type=int, default=100, help="submissions to time (100)")
    parser.add_argument("--nbgrader-count", type=int, help="give nbgrader only this many, and scale its time")
    parser.add_argument(
        "--large", type=int, default=1000, help="submissions for the second peak (1000; 0 for none)"
    )
    options = parser.parse_args()
    count, fewer = options.count, min(options.nbgrader_count or options.count, options.count)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        armalab("assign", "01", "--name", "hw", "--out", folder, check=True)
        for_both(folder / "hw.solution.ipynb")
        ratio = theirs(folder, options.nbgrader.absolute(), fewer) * count / fewer / ours(folder, count)
        scaled = f" (nbgrader's time is scaled from {fewer})" * (fewer < count)
        print(
            f"On {count} submissions and {os.cpu_count()} cores, armalab is {ratio:.1f} times as fast{scaled}."
        )
        if options.large:
            ours(folder, options.large)


if __name__ == "__main__":
    main()
