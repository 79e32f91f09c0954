"""`armalab site`: the course as static files, with its explorers recorded."""

import multiprocessing
import os
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ..._base.progress import progress
from .. import FOLDERS, source
from ..sets import read_notebook
from .exhibits import Exhibit, find_exhibits
from .folder import Folder, digest
from .pages import Book
from .typesetting import typeset

PACKAGE = Path(__file__).parents[2]
EXTRA = ["sphinx", "myst-nb", "furo", "sphinx-mathjax-offline"]


def build_site(root: Path, out: Path, with_solutions: bool = False, repository: str = "") -> str:
    """Build from the notebooks under root, or bring an earlier build up to date. Returns a line on the result."""
    tools, binder, folder = _tool_versions(), _binder(repository), Folder(out)
    paths = {
        f"{name}/{path.name}": path for name in FOLDERS for path in sorted((root / name).glob("*.ipynb"))
    }
    if with_solutions and not any(name.startswith("solutions/") for name in paths):
        raise ValueError(
            f"There are no solutions in {root.resolve()}. Leave out --solutions, or build from a checkout."
        )
    docs = next((each / "docs" for each in (root, source()) if (each / "docs").is_dir()), root / "docs")
    manual = {f"docs/{path.name}": path.read_bytes() for path in sorted(docs.glob("*.md"))}
    drawing = _code_digest(lambda part: part not in ("course", "classroom", "exercises"))
    made_from = digest(
        repr((tools, binder, with_solutions, list(paths), manual, _code_digest(lambda _: True))).encode(),
        *(path.read_bytes() for path in paths.values()),
    )
    if folder.made_from == made_from and folder.is_whole():
        return f"Nothing has changed. The site is in {out.resolve()}"

    folder.require_free(["index.html", *folder.names("")])  # before the slow part
    notebooks = {name: notebook for name, path in paths.items() if (notebook := read_notebook(path)).cells}
    lessons = {
        paths[name].resolve(): each for name, each in notebooks.items() if name.startswith("notebooks/")
    }
    exhibits = find_exhibits(lessons)
    homes = {each.name: each.folder(drawing) for each in exhibits}
    _record([each for each in exhibits if not folder.is_whole(homes[each.name])], homes, folder)
    live = {name: home for name, home in homes.items() if (out / home / "moves.bin").exists()}

    print("Typesetting the pages", flush=True)
    book = Book(notebooks, manual, exhibits, live, with_solutions, binder)
    files = typeset(book.sources()) | book.extras()
    folder.write(files)
    folder.finish({*files, *(name for home in homes.values() for name in folder.names(home))}, made_from)
    return f"The site is in {out.resolve()}, with {len(live)} of its {len(exhibits)} explorers live."


def _record(exhibits: Sequence[Exhibit], homes: dict[str, str], folder: Folder) -> None:
    """Each is kept as soon as it is done, so a build that was stopped carries on."""
    for threads in "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS":  # the processes already fill the cores
        os.environ.setdefault(threads, "1")
    pool = ProcessPoolExecutor(min(os.cpu_count() or 1, 4), multiprocessing.get_context("spawn"))
    try:
        jobs = {pool.submit(each.record): homes[each.name] for each in exhibits}
        for job in progress(as_completed(jobs), "Recording the explorers", len(jobs)):
            folder.write({jobs[job] + name: content for name, content in job.result().items()})
    finally:
        pool.shutdown(cancel_futures=True)


def _code_digest(is_wanted: Callable[[str], bool]) -> str:
    files = [path for path in sorted(PACKAGE.rglob("*.*")) if path.is_file() and path.suffix != ".pyc"]
    return digest(*(path.read_bytes() for path in files if is_wanted(path.relative_to(PACKAGE).parts[0])))


def _tool_versions() -> list[str]:
    try:
        return [version(name) for name in EXTRA]
    except PackageNotFoundError as error:
        raise ValueError(
            f'The site needs {error.name}, which students do not. In the project\'s folder, run: pip install ".[site]"'
        ) from None


def _binder(repository: str) -> str:
    if not repository:
        return ""
    found = re.fullmatch(r"(?:https://github\.com/)?([\w.-]+/[\w.-]+?)(?:\.git)?/?", repository)
    if not found:
        raise ValueError(
            f"--repository takes a public repository on GitHub as OWNER/NAME, and got {repository!r}."
        )
    return f"https://mybinder.org/v2/gh/{found[1]}/HEAD?urlpath=lab/tree/armalab-course/"
