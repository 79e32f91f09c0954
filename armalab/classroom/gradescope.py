"""Gradescope: the autograder to upload, and what it runs there (`python -m armalab.classroom.gradescope ROOT`)."""

import io
import json
import re
import sys
import zipfile
from importlib.metadata import requires
from pathlib import Path

from ..course import bank
from ..exercises.feedback import plain
from .collect.submissions import collect
from .key import Key
from .mark.copying import pasted
from .mark.grade import mark_all
from .run.runner import Limits

INTERFACE = {"jupyter", "jupyterlab", "nbval"}  # of no use where nobody watches
# Gradescope allows 768 MB and ten minutes by default, for the grader as well, and scores 0 beyond them.
LIMITS = Limits(seconds=60, megabytes=400, total_seconds=420)

SETUP = """\
#!/usr/bin/env bash
set -euo pipefail
cd "$(dirname "$0")"
[ -f key.json ] || cd source

make_venv() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' && "$1" -m venv --clear venv; }
if ! make_venv python3; then
  export DEBIAN_FRONTEND=noninteractive
  apt-get update
  apt-get install -y python3 python3-venv
  make_venv python3 || { apt-get install -y python3.11 python3.11-venv && make_venv python3.11; }
fi
venv/bin/python -m pip install --disable-pip-version-check -r requirements.txt
venv/bin/python -c 'import matplotlib.pyplot'  # builds the font cache once, not for each submission
"""
RUN = """\
#!/usr/bin/env bash
set -euo pipefail
cd "$(dirname "$0")"
[ -f key.json ] || cd source
exec venv/bin/python -m armalab.classroom.gradescope ..
"""


def autograder(key: Key) -> bytes:
    """The zip, with the key and this very package inside."""
    needed = [each for each in requires("armalab") or [] if "extra" not in each]
    needed = [each for each in needed if re.split(r"[^\w-]", each)[0] not in INTERFACE] + ["ipykernel"]
    package, content = Path(__file__).resolve().parents[1], io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, script in ("setup.sh", SETUP), ("run_autograder", RUN):
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = 3, 0o100755 << 16  # executable on Unix
            archive.writestr(member, script)
        archive.writestr("key.json", key.dumps())
        archive.writestr("requirements.txt", "\n".join(needed) + "\n")
        for path in sorted(package.rglob("*")):
            if path.is_file() and path.suffix not in (".pyc", ".ipynb"):
                archive.writestr(path.relative_to(package.parent).as_posix(), path.read_bytes())
        for path in bank.MODULES.values():
            if not path.is_relative_to(package):  # in a checkout
                archive.write(path, f"armalab/course/files/solutions/bank/{path.name}")
    return content.getvalue()


def main(root: Path) -> None:
    """Mark root/submission and write root/results/results.json."""
    key = Key.read(root / "source" / "key.json")
    try:
        (submission,) = collect(root / "submission", key, one_student=True)
    except ValueError as error:
        report: dict = {
            "score": 0,
            "output": f"Nothing could be marked ({error}) Upload your {key.name}.ipynb.",
        }
    else:
        (result,) = mark_all([submission], key, LIMITS, root / "results" / "marked")
        tests: list[dict] = [
            {
                "name": key.sections[name].title,
                "score": round(score.credit * key.points[name], 2),
                "max_score": key.points[name],
                "output": "\n".join(
                    [plain(f"{score.outcome.capitalize()}. {score.message}").strip(), *score.errors]
                ),
                "visibility": "visible" if key.feedback else "after_published",
            }
            for name, score in result.scores.items()
            if score.credit is not None
        ]
        lines = [f"Student ID: {result.student or 'none given'}", *submission.flags, *result.notes]
        if not result.was_run:
            lines.insert(0, f"NOT MARKED. Upload your {key.name}.ipynb again, or ask your instructor.")
        elif waiting := [
            key.sections[name].title for name, score in result.scores.items() if score.credit is None
        ]:
            lines.append(
                f"Not in this score, and waiting to be marked by your instructor: {'; '.join(waiting)}"
            )
        pastes = [f"the worked solution seems to be pasted in: {name}" for name in pasted(result.code, key)]
        print(*result.doubts, *pastes, sep="\n")  # Gradescope shows this to the instructor alone
        score = round(sum(test["score"] for test in tests), 2)
        report = {"score": score, "output": "\n".join(lines), "tests": tests, "stdout_visibility": "hidden"}
    (root / "results").mkdir(exist_ok=True)
    (root / "results" / "results.json").write_text(json.dumps(report, indent=1), encoding="ascii")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
