"""How well `check` explains wrong answers that were written from the statements alone.

With no argument, it tallies the labels in wrong_answers/, and runs each answer to see that none earns full marks.
Given files, it prints each answer's verdict, for labelling. An entry has an `exercise`, the `mistake` in words,
`code` that ends by calling `q.check`, and a `label`. The n-th entry of a file is the student sn.
"""

import contextlib
import io
import sys
import tomllib
import warnings
from collections import Counter
from pathlib import Path

import matplotlib

import armalab as al

LABELS = {
    "explained": "says something true that points at the mistake",
    "located": "says only which entries or which input fail",
    "unexplained": "says only that it is wrong",
    "false": "names a mistake that was not made",
    "passed": "gave full marks",
}


def verdict(answer: dict[str, str], student: str) -> str:
    question = getattr(al.homework(answer["exercise"], student=student), answer["exercise"])
    with contextlib.redirect_stdout(io.StringIO()) as said, warnings.catch_warnings(action="ignore"):
        exec(f"import numpy as np, pandas as pd\n{answer['code']}", {"al": al, "q": question})
    return said.getvalue().strip()


def main(files: list[str]) -> None:
    matplotlib.use("agg")
    labels: Counter[str] = Counter()
    for path in map(Path, files or sorted(Path(__file__).with_name("wrong_answers").glob("*.toml"))):
        for number, answer in enumerate(tomllib.loads(path.read_text(encoding="utf-8"))["answer"], 1):
            labels[answer.get("label", "")] += 1
            try:
                said = verdict(answer, f"s{number}")
            except Exception as error:
                said = f"The answer's own code fails: {error!r}"
            if files or not said.startswith(("✗", "◐")):
                print(f"\n{path.name}, {number}. {answer['exercise']}: {answer['mistake']}\n{said}")
    for label, meaning in LABELS.items():
        print(f"{labels[label]:4} {labels[label] / labels.total():6.1%}  {label}: {meaning}")


if __name__ == "__main__":
    main(sys.argv[1:])
