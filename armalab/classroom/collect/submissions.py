"""Finds in a download who handed in what, and which file of theirs counts."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from pathlib import Path, PurePosixPath

from ..key import Key
from . import plain
from .blackboard import BLACKBOARD
from .brightspace import BRIGHTSPACE
from .canvas import CANVAS
from .contents import Examiner, Kind, Seen
from .files import MAX_BYTES, File, list_files
from .moodle import MOODLE
from .system import Origin

SYSTEMS = {system.name: system for system in (MOODLE, BRIGHTSPACE, BLACKBOARD, CANVAS)}
MAX_EXTRAS = 500  # files
Upload = tuple[Seen, Origin]


@dataclass
class Submission:
    file: str  # the path in the download of the file that counts
    read: Callable[[], bytes]  # raises ValueError if it is too large or unreadable
    extras: Callable[[], dict[str, bytes]] = dict  # the student's other files, by path from the notebook
    system: str = ""
    account: str = ""  # the system's word for who, or which group, handed it in
    name: str = ""
    is_late: bool = False
    submitted: datetime | None = None
    flags: list[str] = field(default_factory=list)


def collect(
    source: Path, key: Key, ignore: Path | None = None, one_student: bool = False
) -> list[Submission]:
    """One submission for each account, or for each student in a plain folder."""
    examiner, files = Examiner(key), list_files(source, ignore)
    seen = {file.path: examiner.examine(file) for file in files}
    found = []
    for system in [] if one_student else sorted(SYSTEMS.values(), key=lambda each: -len(each.origins(files))):
        origins = system.origins(files)
        accounts = defaultdict(list)
        for path, origin in origins.items():
            for each in seen[path] if origin.account else []:
                original = origin.original + each.file.path.removeprefix(path)
                accounts[origin.account, origin.name].append((each, replace(origin, original=original)))
        rest = [file for file in files if file.path not in origins]
        strays = [each for file in rest for each in seen[file.path]]
        if system is not CANVAS or _is_borne_out(list(accounts.values()), strays):
            found += [_submission(uploads, system.name, is_sure=True) for uploads in accounts.values()]
            files = rest
    left = [each for file in files for each in seen[file.path]]
    for group in filter(None, [left] if one_student else plain.students(left)):
        uploads = [(each, Origin("", "", each.file.path)) for each in group]
        found.append(_submission(uploads, "", is_sure=one_student))
    if not found:
        raise ValueError(
            f"{source} holds no submissions. Give the folder or the zip with the students' notebooks."
        )
    return sorted(found, key=lambda submission: submission.file)


def _is_borne_out(accounts: Sequence[list[Upload]], strays: Sequence[Seen]) -> bool:
    """People name files as Canvas does by chance. In a true download most are so named, one student to an account."""
    mixed = sum(len({seen.student for seen, _ in uploads} - {""}) > 1 for uploads in accounts)
    is_telling = any(
        origin.is_late for uploads in accounts for _, origin in uploads
    )  # nobody does that by chance
    return 2 * mixed <= len(accounts) and (
        is_telling or len(accounts) >= len({seen.student for seen in strays} - {""})
    )


def _submission(uploads: list[Upload], system: str, is_sure: bool) -> Submission:
    *others, (chosen, origin) = sorted(uploads, key=_precedence)
    flags = ["late"] * origin.is_late
    passed = [
        seen.file.path
        for seen, each in others
        if seen.kind or not (is_sure or posixpath.basename(each.original) in chosen.mentions)
    ]
    if passed:
        flags.append(f"several attempts or files: the latest notebook counts, not {_some(passed)}")
    extras, dropped = _extras(others, origin, system)
    if dropped:
        flags.append(
            f"extra files left out, beyond {MAX_BYTES / 1e6:g} MB or {MAX_EXTRAS} files: {_some(dropped)}"
        )
    return Submission(
        chosen.file.path,
        chosen.file.read,
        partial(_read_all, extras),
        system,
        origin.account,
        origin.name,
        origin.is_late,
        origin.submitted,
        flags,
    )


def _precedence(upload: Upload) -> tuple:
    seen, origin = upload
    copy = plain.COPY.search(seen.file.path)
    return (
        seen.kind,
        bool(seen.student),
        bool(origin.original),
        origin.submitted or datetime.min,
        not seen.is_export,
        origin.number,
        int(copy[1] or copy[2]) if copy else 0,
        seen.file.modified,
        seen.file.path,
    )


def _extras(others: list[Upload], notebook: Origin, system: str) -> tuple[dict[str, File], list[str]]:
    """The files to lay beside the notebook, and those that there is no room for."""
    home, offered = PurePosixPath(notebook.original).parent, {}
    usable = [upload for upload in others if upload[0].kind < Kind.BLANK and upload[1].original]
    # The last to claim a name has it: a file from the notebook's own attempt and folder, or else the latest.
    usable.sort(
        key=lambda upload: (
            upload[1].submitted == notebook.submitted,
            PurePosixPath(upload[1].original).is_relative_to(home),
        )
    )
    for seen, origin in usable:
        path = PurePosixPath(origin.original)
        name = str(path.relative_to(home)) if path.is_relative_to(home) else path.name
        offered[name] = seen.file
        if system == CANVAS.name:  # which calls a second upload of helpers.py helpers-1.py
            offered.setdefault(re.sub(r"-\d\d?(?=\.\w+$)", "", name), seen.file)
    folders = {str(parent) for name in offered for parent in PurePosixPath(name).parents}
    kept: dict[str, File] = {}
    dropped, room = [], MAX_BYTES
    for name, file in sorted(offered.items(), key=lambda item: item[1].size):
        if name in folders or re.search(r"[:\\]|(^|/)\.", name):
            continue
        if file.size > room or len(kept) == MAX_EXTRAS:
            dropped.append(name)
        else:
            kept[name], room = file, room - file.size
    return kept, dropped


def _read_all(files: dict[str, File]) -> dict[str, bytes]:
    contents = {}
    for name, file in files.items():
        with suppress(ValueError):  # the line that needs it will say that it is missing
            contents[name] = file.read()
    return contents


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)
