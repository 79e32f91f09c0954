"""Finds the submissions in a folder or a zip, under the names that Canvas and Moodle give them."""

import re
import unicodedata
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath, PureWindowsPath

MAX_ARCHIVE = 2_000_000_000  # bytes, unpacked
MAX_MEMBERS = 20_000
CANVAS = re.compile(r"(?P<name>[^_]+)(?P<late>_(?:LATE|late))?_(?P<id>[1-9]\d*)_(?P<attachment>[1-9]\d*)_.+")
MOODLE = re.compile(r"(?:^|/)(?P<name>[^/]+)_(?P<id>\d+)_assignsubmission_")
COPY = re.compile(r"(?: ?\((\d+)\)|[-_ ](?:v|attempt|copy)[-_ ]?(\d+))(?=\.\w+$)", re.IGNORECASE)


@dataclass
class Submission:
    file: str  # its path within the folder or the zip
    size: int
    modified: tuple[float, ...]
    read: Callable[[], bytes]
    account: str = ""  # "canvas 123" or "moodle 123"
    flags: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.file = unicodedata.normalize(
            "NFC", self.file.encode(errors="surrogateescape").decode(errors="replace")
        )

    @property
    def recency(self) -> tuple:
        """Later attempts sort higher. Canvas numbers its attachments in the order that they arrive."""
        canvas, copy = CANVAS.fullmatch(PurePosixPath(self.file).name), COPY.search(self.file)
        attachment = int(canvas["attachment"]) if canvas and self.account.startswith("canvas") else 0
        return (
            ".ipynb" in self.file.lower(),
            attachment,
            int(copy[1] or copy[2]) if copy else 0,
            self.modified,
        )


def collect(source: Path, ignore: Path | None = None) -> list[Submission]:
    """One submission for each Canvas or Moodle account, and one for each other file."""
    if not source.exists():
        raise ValueError(f"There is no {source}. Give the folder or the zip that holds the submissions.")
    is_zip = source.is_file() and source.suffix.lower() == ".zip"
    found = [
        each
        for each in (_in_zip(source) if is_zip else _in_folder(source, ignore))
        if not _is_litter(each.file)
    ]
    names = [CANVAS.fullmatch(PurePosixPath(submission.file).name) for submission in found]
    # Canvas never repeats an attachment's number, whereas hw1_2026_12_ann and hw1_2026_12_bob do.
    repeats = Counter(name.group("id", "attachment") for name in names if name)
    groups: dict[str | int, list[Submission]] = defaultdict(list)
    for submission, canvas in zip(found, names):
        if moodle := MOODLE.search(submission.file):
            submission.account = f"moodle {moodle['id']}"
        elif canvas and repeats[canvas.group("id", "attachment")] == 1:
            submission.account = f"canvas {canvas['id']}"
            submission.flags += ["late"] * bool(canvas["late"])
        groups[submission.account or len(groups)].append(submission)
    if not groups:
        raise ValueError(
            f"{source} holds no submissions. Give the folder or the zip with the students' notebooks."
        )
    return sorted(map(latest, groups.values()), key=lambda submission: submission.file)


def latest(attempts: list[Submission]) -> Submission:
    """The attempt that counts, flagged with those that don't."""
    *earlier, last = sorted(attempts, key=lambda attempt: (attempt.recency, attempt.file))
    if earlier:
        last.flags.append(
            f"several attempts or files: the latest notebook counts, not {', '.join(each.file for each in earlier)}"
        )
    return last


def _is_litter(file: str) -> bool:
    return any(
        part.startswith(".") or part in ("__MACOSX", "Thumbs.db", "desktop.ini") for part in file.split("/")
    )


def _in_folder(source: Path, ignore: Path | None) -> Iterator[Submission]:
    if ignore and source.resolve().is_relative_to(ignore.resolve()):
        ignore = None
    for path in sorted(source.rglob("*")) if source.is_dir() else [source]:
        if path.is_file() and not (ignore and path.resolve().is_relative_to(ignore.resolve())):
            name, status = path.relative_to(source if source.is_dir() else source.parent), path.stat()
            yield Submission(name.as_posix(), status.st_size, (status.st_mtime,), path.read_bytes)


def _in_zip(source: Path) -> Iterator[Submission]:
    """Members are read straight from the archive. Nothing is ever unpacked."""
    try:
        archive = zipfile.ZipFile(source)
    except zipfile.BadZipFile:
        raise ValueError(f"{source} is not a whole zip file. Download it again.") from None
    members = archive.infolist()
    if (size := sum(member.file_size for member in members)) > MAX_ARCHIVE or len(members) > MAX_MEMBERS:
        raise ValueError(
            f"{source} unpacks to {len(members):,} files and {size / 1e9:.1f} GB, and the limits are {MAX_MEMBERS:,} "
            f"and {MAX_ARCHIVE / 1e9:g} GB. If you trust it, unzip it yourself and grade the folder."
        )
    for member in members:
        name = _true_name(member).replace("\\", "/").removeprefix("./")
        if PureWindowsPath(name).anchor or ".." in name.split("/"):
            raise ValueError(
                f"{source} has a member, {name!r}, that would land outside its folder. Remove it first."
            )
        if not name.endswith("/"):
            yield Submission(name, member.file_size, member.date_time, partial(archive.read, member))


def _true_name(member: zipfile.ZipInfo) -> str:
    """macOS writes names in UTF-8 without saying so, and zipfile then takes them for code page 437."""
    try:
        return (
            member.filename if member.flag_bits & 0x800 else member.filename.encode("cp437").decode("utf-8")
        )
    except UnicodeError:
        return member.filename
