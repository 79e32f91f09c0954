"""The key file: what an assignment holds, and the secret behind the inputs that functions are tried on."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from ..course import bank

FORMAT = 1


@dataclass(frozen=True)
class Item:
    name: str
    revision: int
    points: int


@dataclass(frozen=True)
class Key:
    name: str
    secret: str
    feedback: bool
    exercises: tuple[Item, ...]

    @property
    def points(self) -> dict[str, int]:
        return {item.name: item.points for item in self.exercises}

    @property
    def total(self) -> int:
        return sum(self.points.values())

    def dumps(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, indent=1) + "\n"

    @classmethod
    def read(cls, path: Path) -> "Key":
        try:
            stored = json.loads(path.read_bytes())
            is_newer = stored.pop("format") > FORMAT
            if not is_newer:
                key = cls(**{**stored, "exercises": tuple(Item(**item) for item in stored["exercises"])})
                is_newer = not key.points.keys() <= bank.everything().keys()
        except (ValueError, KeyError, TypeError, AttributeError):
            raise ValueError(
                f"{path} is not a key. Give the NAME.key.json that `armalab assign` wrote."
            ) from None
        if is_newer:
            raise ValueError(f"{path} was written by a newer armalab. Update armalab to grade with it.")
        return key
