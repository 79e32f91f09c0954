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
from .collect.submissions import collect, latest
from .key import Key
from .mark.grade import mark_all
from .run.session import Limits

INTERFACE = {"jupyter", "jupyterlab", "nbval"}  # of no use where nobody watches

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
            if path.suffix in (".py", ".csv", ".html"):
                archive.writestr(path.relative_to(package.parent).as_posix(), path.read_bytes())
        for path in bank.MODULES.values():
            if not path.is_relative_to(package):  # in a checkout
                archive.write(path, f"armalab/course/files/solutions/bank/{path.name}")
    return content.getvalue()


def main(root: Path) -> None:
    """Mark root/submission and write root/results/results.json."""
    key = Key.read(root / "source" / "key.json")
    try:
        submission = latest(collect(root / "submission"))
    except ValueError:
        report: dict = {"score": 0, "output": f"No file arrived. Upload your {key.name}.ipynb."}
    else:
        ((_, result),) = mark_all(
            [submission], key, Limits(seconds=60, megabytes=2000), root / "results" / "marked"
        )
        tests = [
            {
                "name": name,
                "score": score.points,
                "max_score": key.points[name],
                "output": plain(f"{score.outcome.capitalize()}. {score.message}").strip(),
                "visibility": "visible" if key.feedback else "after_published",
            }
            for name, score in result.scores.items()
            if not score.is_waiting
        ]
        lines = [f"Student ID: {result.student or 'none given'}", *submission.flags, *result.flags]
        report = {"score": result.total, "output": "\n".join(lines), "tests": tests}
    (root / "results").mkdir(exist_ok=True)
    (root / "results" / "results.json").write_text(json.dumps(report, indent=1), encoding="ascii")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
