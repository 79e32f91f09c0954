"""`armalab new`: a set to start from."""

import re
from pathlib import Path

STARTER = Path(__file__).with_name("starter")


def new_set(path: Path) -> list[Path]:
    """Write the notebook and its module, and overwrite neither."""
    name = re.sub(r"\.(ipynb|py)$", "", path.name)
    if not re.fullmatch(r"\w[\w .-]*", name):
        raise ValueError(f"{name!r} cannot name a set. Use letters, digits, spaces and hyphens, as in week3.")
    targets = [path.with_name(name + suffix) for suffix in (".ipynb", ".py")]
    if taken := [target for target in targets if target.exists()]:
        raise ValueError(f"{taken[0]} exists, and new never overwrites. Choose another name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    for target in targets:
        text = (STARTER / f"mine{target.suffix}").read_text(encoding="utf-8")
        target.write_text(re.sub(r"\bmine(?=\.(ipynb|py)\b)", name, text), encoding="utf-8")
    return targets
