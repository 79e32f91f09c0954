"""The files of a download, from a folder or a zip. Each is read only when asked for, and nothing is unpacked."""

import io
import lzma
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path, PureWindowsPath
from typing import IO

MAX_BYTES = 50_000_000  # of one file, and of one student's extra files together
MAX_ARCHIVE = 2_000_000_000  # bytes, unpacked
MAX_MEMBERS = 20_000
LITTER = ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini")
UNREADABLE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


@dataclass(frozen=True)
class File:
    path: str  # within the download
    size: int
    modified: tuple[float, ...]
    opener: Callable[[], IO[bytes]]
    problem: str = ""  # why it is refused

    def start(self, count: int) -> bytes:
        if self.problem:
            raise ValueError(self.problem)
        try:
            with self.opener() as stream:
                return stream.read(count)
        except UNREADABLE as error:
            raise ValueError(f"could not be read: {type(error).__name__}") from None

    def read(self) -> bytes:
        if self.size > MAX_BYTES:
            raise ValueError(f"not run: larger than {MAX_BYTES / 1e6:g} MB")
        return self.start(self.size + 1)


def list_files(source: Path, ignore: Path | None) -> list[File]:
    if not source.exists():
        raise ValueError(f"There is no {source}. Give the folder or the zip that holds the submissions.")
    is_zip = source.is_file() and source.suffix.lower() == ".zip"
    return [file for file in (_in_zip(source) if is_zip else _in_folder(source, ignore)) if _counts(file)]


def look_inside(file: File) -> list[File]:
    """What a student's zip holds. A bad one stays one file, which says what is wrong when it is read."""
    try:
        members = _members(_inner(file), "the zip")
    except ValueError as error:
        return [replace(file, problem=f"not run: {str(error).removeprefix('not run: ')}")]
    except UNREADABLE:
        return [replace(file, problem="could not be read: the zip is truncated or damaged")]
    # zipfile cannot bound what the other methods unpack to.
    if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for _, each in members):
        return [replace(file, problem="could not be read: the zip is packed by an unusual method")]
    found = [
        File(
            f"{file.path}/{name}", each.file_size, file.modified + each.date_time, partial(_open, file, each)
        )
        for name, each in members
    ]
    return list(filter(_counts, found))


@lru_cache(maxsize=2)  # a zip and one within it, so that memory does not grow with the class
def _inner(file: File) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(file.read()))


def _open(file: File, member: zipfile.ZipInfo) -> IO[bytes]:
    return _inner(file).open(member)


def _from_disk(path: Path) -> IO[bytes]:
    return path.open("rb")


def _counts(file: File) -> bool:
    return not any(part.startswith(".") or part in LITTER for part in file.path.split("/"))


def _in_folder(source: Path, ignore: Path | None) -> Iterator[File]:
    if ignore and source.resolve().is_relative_to(ignore.resolve()):
        ignore = None
    for path in sorted(source.rglob("*")) if source.is_dir() else [source]:
        if path.is_file() and not (ignore and path.resolve().is_relative_to(ignore.resolve())):
            name, status = path.relative_to(source if source.is_dir() else source.parent), path.stat()
            yield File(_tidy(name.as_posix()), status.st_size, (status.st_mtime,), partial(_from_disk, path))


def _in_zip(source: Path) -> list[File]:
    try:
        archive = zipfile.ZipFile(source)
        members = _members(archive, str(source))
    except zipfile.BadZipFile:
        raise ValueError(f"{source} is not a whole zip file. Download it again.") from None
    except ValueError as error:
        raise ValueError(f"{error}. If you trust it, unzip it yourself and grade the folder.") from None
    return [File(name, each.file_size, each.date_time, partial(archive.open, each)) for name, each in members]


def _members(archive: zipfile.ZipFile, called: str) -> list[tuple[str, zipfile.ZipInfo]]:
    members = archive.infolist()
    if (size := sum(member.file_size for member in members)) > MAX_ARCHIVE or len(members) > MAX_MEMBERS:
        raise ValueError(
            f"{called} unpacks to {len(members):,} files and {size / 1e9:.1f} GB, and the limits are "
            f"{MAX_MEMBERS:,} and {MAX_ARCHIVE / 1e9:g} GB"
        )
    named = {_tidy(_true_name(each)).replace("\\", "/").removeprefix("./"): each for each in members}
    for name in named:
        if PureWindowsPath(name).anchor or ".." in name.split("/"):
            raise ValueError(f"{called} has a member, {name[:200]!r}, that would land outside its folder")
    return [(name, member) for name, member in named.items() if name and not name.endswith("/")]


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFC", name.encode(errors="surrogateescape").decode(errors="replace"))


def _true_name(member: zipfile.ZipInfo) -> str:
    """macOS writes names in UTF-8 without saying so, and zipfile then takes them for code page 437."""
    try:
        return (
            member.filename if member.flag_bits & 0x800 else member.filename.encode("cp437").decode("utf-8")
        )
    except UnicodeError:
        return member.filename
