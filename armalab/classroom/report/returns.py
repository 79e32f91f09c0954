"""Packs the feedback pages under the names by which the download's system takes them back."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

from ..collect.submissions import SYSTEMS
from .gradebook import Entry


def write_returns(entries: Sequence[Entry], folder: Path) -> Path | None:
    """folder/feedback.zip, or None if the system takes none. A withheld mark's page is withheld too."""
    pages = {
        name: entry.page
        for entry in entries
        if entry.submission and entry.submission.system and entry.total is not None
        if (name := SYSTEMS[entry.submission.system].returned(entry.submission.file))
    }
    path, partial = folder / "feedback.zip", folder / ".feedback.zip.part"
    if not pages:
        path.unlink(missing_ok=True)  # an earlier run's would be out of date
        return None
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, page in pages.items():
            archive.write(page, name)
    return partial.replace(path)
