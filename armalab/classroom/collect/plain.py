"""Tells the students apart in a folder that no system has named."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from .contents import Kind, Seen

COPY = re.compile(r"(?: ?\((\d+)\)|[-_ ](?:v|attempt|copy)[-_ ]?(\d+))(?=\.\w+$)", re.IGNORECASE)


def students(files: Sequence[Seen]) -> Iterator[list[Seen]]:
    """Each student's files."""
    if files:
        root = posixpath.commonpath([posixpath.dirname(seen.file.path) for seen in files])
        yield from _in_shared_folder(files, len(root.split("/")) if root else 0)


def _in_shared_folder(files: Sequence[Seen], depth: int) -> Iterator[list[Seen]]:
    folders: dict[str, list[Seen]] = defaultdict(list)
    loose: list[Seen] = []
    for seen in files:
        parts = seen.file.path.split("/")
        (folders[parts[depth]] if len(parts) > depth + 1 else loose).append(seen)
    attempts = defaultdict(list)
    for seen in loose:
        if seen.kind:
            attempts[_attempt(seen)].append(seen)
    others = [seen for seen in loose if not seen.kind]
    wanted = {name for seen in loose for name in seen.mentions}
    for name, inside in folders.items():
        if not any(seen.kind for seen in inside) and any(_name(seen) in wanted for seen in inside):
            others += inside
        elif _is_one_student(name, inside):
            yield inside
        else:
            yield from _in_shared_folder(inside, depth + 1)
    taken = set()
    for (stem, _), group in attempts.items():
        # Here a file is a student's only if their code names it, or if it is named after their notebook.
        used = {name for seen in group for name in seen.mentions}
        own = [each for each in others if _name(each) in used or each.file.path.startswith(f"{stem}.")]
        taken |= {each.file.path for each in own}
        yield group + own
    yield from ([seen] for seen in others if seen.file.path not in taken)


def _is_one_student(folder: str, files: Sequence[Seen]) -> bool:
    works = {_attempt(seen) for seen in files if seen.kind == Kind.WORK}
    ids = {seen.student for seen in files} - {""}
    return len(ids) <= 1 and (len(works) <= 1 or folder.lower().endswith(".zip"))


def _attempt(seen: Seen) -> tuple[str, str]:
    """The same for "ann.ipynb" and "ann (1).ipynb" if they share an ID."""
    return posixpath.splitext(COPY.sub("", seen.file.path))[0], seen.student or seen.file.path


def _name(seen: Seen) -> str:
    return posixpath.basename(seen.file.path)
