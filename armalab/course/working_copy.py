"""Lays out the student's own copy of the course, and never overwrites their work.

A record beside the notebooks holds the digest of each file as it was laid out. A file that still has that
digest is untouched, and only such a file is ever replaced.
"""

import hashlib
import json
import re
from dataclasses import dataclass, field
from pathlib import Path

from . import FOLDED, FOLDERS

RECORD = ".armalab-course.json"
FORMAT = 1


@dataclass
class Changes:
    added: list[str] = field(default_factory=list)
    refreshed: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)  # edited by the student, and newer in the course


def lay_out(source: Path, target: Path, solutions: bool = True) -> Changes:
    """Add what is missing and refresh what is untouched."""
    if target.resolve() == source.resolve():
        raise ValueError(f"{target} holds the course's originals. Name another folder for your own copy.")
    if target.exists() and not target.is_dir():
        raise ValueError(f"{target} is a file. Name a folder for your copy of the course.")
    record, changes = _read_record(target / RECORD), Changes()
    for original in (path for folder in FOLDERS for path in sorted((source / folder).glob("*.ipynb"))):
        name = original.relative_to(source).as_posix()
        if not solutions and name.startswith("solutions/"):
            continue
        content, copy = original.read_bytes(), target / name
        content = content if solutions else _without_solutions(content)
        new, current = _digest(content), _digest(copy.read_bytes()) if copy.exists() else None
        if current not in (None, new, record.get(name)):
            if record.get(name) != new:
                changes.outdated.append(name)
            continue
        if current != new:
            (changes.refreshed if current else changes.added).append(name)
            write_whole(copy, content)
        record[name] = new
    write_whole(target / RECORD, json.dumps({"format": FORMAT, "files": record}, indent=1).encode())
    return changes


def _without_solutions(content: bytes) -> bytes:
    """Drop the folded model answers, and any sentence that links to a worked solution."""
    if FOLDED.encode() not in content and b"](../solutions/" not in content:
        return content
    notebook, sentence = json.loads(content), r" ?[A-Z][^.\n]*\]\(\.\./solutions/[^)]*\)[^.\n]*\."
    notebook["cells"] = [cell for cell in notebook["cells"] if FOLDED not in cell["metadata"].get("tags", [])]
    for cell in notebook["cells"]:
        cell["source"] = [re.sub(sentence, "", line) for line in cell["source"]]
    return json.dumps(notebook, indent=1).encode()


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that an interruption leaves the old one, not half of the new."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.part")
    partial.write_bytes(content)
    partial.replace(path)


def _read_record(path: Path) -> dict[str, str]:
    try:
        record = json.loads(path.read_bytes())
        if record["format"] <= FORMAT:
            return dict(record["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}  # with no record, every file that differs counts as edited
    raise ValueError(
        f"{path.parent} was laid out by a newer armalab. Update armalab, or name another folder."
    )


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
