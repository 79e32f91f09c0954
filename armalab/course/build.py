"""Runs the stored notebooks, tidies what they store, and regenerates the blank sets."""

import os
import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from .blank import blank_notebook
from .kernel import own_kernel
from .sets import module_of, read_notebook, read_set
from .working_copy import RECORD, write_whole

WIDGET = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def stored_notebooks(root: Path) -> list[Path]:
    return [path for folder in ("notebooks", "solutions") for path in sorted((root / folder).glob("*.ipynb"))]


def is_own_set(path: Path) -> bool:
    """Whether it is an instructor's set, which is tried and never rewritten, or one of the course's notebooks."""
    opens_module = any(
        re.search(r"homework\(\s*.[^,)]*\.py.", cell.source) for cell in read_notebook(path).cells
    )
    return opens_module or path.with_suffix(".py").exists()


def build(path: Path) -> None:
    """Rebuild one lesson or one set of solutions. If anything goes wrong, the file stays as it was."""
    root = path.resolve().parent.parent
    if (root / RECORD).exists():
        raise ValueError(
            f"{root} is a student's copy, and build would overwrite their work. Run it in a checkout."
        )
    notebook = read_notebook(path)
    notebook.metadata = nbformat.from_dict(METADATA)
    is_solution = path.resolve().parent.name == "solutions"
    if is_solution and module_of(path).exists():
        read_set(path)
    client = NotebookClient(
        notebook,
        own_kernel(),
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
    )
    try:
        client.execute(
            cwd=str(path.parent), env={**os.environ, "ARMALAB_STRICT": str(int(is_solution))}, cleanup_kc=True
        )
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        raise ValueError(f"{path} stopped, and was left as it was.\n{error}") from None
    _tidy(notebook, path)
    blank = blank_notebook(notebook) if is_solution else None
    write(notebook, path)
    if blank:
        write(blank, root / "exercises" / path.name)


def write(notebook: NotebookNode, path: Path) -> None:
    write_whole(path, (nbformat.writes(notebook) + "\n").encode("utf-8"))


def _tidy(notebook: NotebookNode, path: Path) -> None:
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        cell.metadata = nbformat.from_dict({"tags": tags} if (tags := cell.metadata.get("tags")) else {})
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise ValueError(
                    f"{path} warns, and was left as it was. Mend this cell:\n{cell.source}\n\n{output.text}"
                )
            output.get("data", {}).pop(WIDGET, None)
