"""The course's notebooks as files: where they are, the student's copy of them, and how they are built."""

from pathlib import Path

FOLDERS = ("notebooks", "exercises", "solutions")
FOLDED = "folded-solution"  # the tag of a blank set's cell that holds a model answer


def source() -> Path:
    """The folder that holds FOLDERS: inside the package when it came from a wheel, else the checkout."""
    packaged = Path(__file__).resolve().parent / "files"
    return packaged if packaged.is_dir() else packaged.parents[2]
