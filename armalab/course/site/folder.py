"""The site's folder, in which nothing is replaced or deleted unless an earlier build wrote it."""

import contextlib
import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from ..working_copy import write_whole

RECORD, FORMAT = ".armalab-site.json", 1


def digest(*contents: bytes) -> str:
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:20]


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.made_from = path, ""
        self._written: dict[str, list[str]] = {}  # a file has two digests while it is being replaced
        if path.exists() and not path.is_dir():
            raise ValueError(f"{path} is a file. Name a folder for the site.")
        if (path / RECORD).exists():
            try:
                record = json.loads((path / RECORD).read_bytes())
                is_newer = record["format"] > FORMAT
                self.made_from, self._written = record["made_from"], dict(record["files"])
            except (ValueError, KeyError, TypeError):
                raise ValueError(f"{path / RECORD} is damaged. Build the site in an empty folder.") from None
            if is_newer:
                raise ValueError(f"A newer armalab built {path}. Update armalab, or use an empty folder.")

    def is_whole(self, prefix: str = "") -> bool:
        """Whether files were written under this path, and all are as they were."""
        names = self.names(prefix)
        return bool(names) and all(map(self._is_ours, names))

    def names(self, prefix: str) -> list[str]:
        return [name for name in self._written if name.startswith(prefix)]

    def require_free(self, names: Iterable[str]) -> None:
        if taken := [name for name in names if self._is_taken(name)]:
            more = f" (and {len(taken) - 1} more)" * (len(taken) > 1)
            raise ValueError(
                f"The site needs {self.path / taken[0]}{more}, which armalab did not write or which has been edited. "
                "It was left as it is. Move it away, or build in another folder."
            )

    def write(self, files: Mapping[str, bytes]) -> None:
        """The record goes first, so that an interrupted build still knows its own files."""
        self.require_free(files)
        for name, content in files.items():
            self._written[name] = [*self._written.get(name, []), digest(content)]
        self._save("")
        for name, content in files.items():
            write_whole(self.path / name, content)
            self._written[name] = self._written[name][-1:]

    def finish(self, wanted: Collection[str], made_from: str) -> None:
        """Delete what an earlier build wrote and this one has no use for."""
        for name in self._written.keys() - wanted:
            if self._is_ours(name):
                (self.path / name).unlink()
                with contextlib.suppress(OSError):
                    (self.path / name).parent.rmdir()
            del self._written[name]
        self._save(made_from)

    def _is_taken(self, name: str) -> bool:
        path = self.path / name
        return (path.exists() or path.is_symlink()) and not self._is_ours(name)

    def _is_ours(self, name: str) -> bool:
        path = self.path / name
        is_plain = (
            path.is_file() and not path.is_symlink() and path.resolve().is_relative_to(self.path.resolve())
        )
        return is_plain and digest(path.read_bytes()) in self._written.get(name, [])

    def _save(self, made_from: str) -> None:
        record = {"format": FORMAT, "made_from": made_from, "files": self._written}
        write_whole(self.path / RECORD, json.dumps(record).encode())
