"""The `armalab` command."""

import argparse
import codecs
import io
import shlex
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from . import __version__, course
from .course.launch import launch
from .course.new import new_set
from .course.working_copy import lay_out


def main(argv: Sequence[str] | None = None) -> int:
    codecs.register_error("armalab", _show_anyway)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="armalab")
    ours, for_jupyter = _split(list(sys.argv[1:] if argv is None else argv))
    options = _parser().parse_args(ours, argparse.Namespace(for_jupyter=for_jupyter))
    try:
        return options.run(options)
    except BrokenPipeError:  # as after `armalab list | head`
        return 0
    except (ValueError, OSError) as error:
        print(f"armalab: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped. Run the same command again to carry on.", file=sys.stderr)
        return 130


def _show_anyway(error: Any) -> tuple[str | bytes, int]:
    """Not every console can show every path. Hand it back its own bytes, or failing that an escape."""
    try:
        return codecs.lookup_error("surrogateescape")(error)
    except UnicodeError:
        return codecs.lookup_error("backslashreplace")(error)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="armalab", description="A course on ARMA time-series models.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    start = commands.add_parser(
        "start",
        help="lay out your own copy of the course and open it",
        epilog="Any other options go to JupyterLab, such as --port 8890 or --no-browser. Give DIR before them.",
    )
    start.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("armalab-course"),
        metavar="DIR",
        help="default: %(default)s",
    )
    start.add_argument("--no-launch", action="store_true", help="only lay the copy out")
    start.add_argument("--no-solutions", action="store_true", help="leave the worked solutions out")
    start.set_defaults(run=_start)

    new = commands.add_parser("new", help="start a set of your own: NAME.ipynb and NAME.py")
    new.add_argument("name", type=Path, metavar="NAME")
    new.set_defaults(run=_new)

    build = commands.add_parser(
        "build", help="try a set of your own on many IDs, or rebuild the course's notebooks"
    )
    build.add_argument(
        "notebooks", nargs="*", type=Path, metavar="NOTEBOOK", help="default: all of the course's"
    )
    build.add_argument(
        "--students",
        type=_positive,
        default=200,
        metavar="N",
        help="IDs to try your set on; default: %(default)s",
    )
    build.set_defaults(run=_build)

    site = commands.add_parser(
        "site",
        help="build the course as a web site, with live explorers",
        epilog="It takes the notebooks from this folder if it has any, and otherwise from the installed course.",
    )
    site.add_argument("folder", type=Path, metavar="DIR")
    site.add_argument("--solutions", action="store_true", help="publish the worked solutions too")
    site.add_argument("--repository", default="", metavar="OWNER/NAME", help="on GitHub, for links to Binder")
    site.set_defaults(run=_site)
    _add_classroom(commands)
    return parser


def _add_classroom(commands: "argparse._SubParsersAction") -> None:
    sets = {"metavar": "SET", "help": "02, an exercise's name, mine.ipynb or mine.ipynb:NAME"}
    listing = commands.add_parser("list", help="show the exercises, with their points and kinds")
    listing.add_argument("sets", nargs="*", **sets)
    listing.set_defaults(run=partial(_classroom, "list_exercises"))

    assign = commands.add_parser(
        "assign",
        help="make a homework or an exam, its solution and its key",
        epilog="To change a question's points, add them to its name: log_changes=2.5",
    )
    assign.add_argument("sets", nargs="+", **sets)
    assign.add_argument("--name", required=True, help="names the files; another name draws other numbers")
    assign.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="default: this folder")
    assign.add_argument("--no-feedback", action="store_true", help="check confirms only an answer's form")
    assign.add_argument("--written", action="store_true", help="include the written questions of our sets")
    assign.add_argument(
        "--exam", action="store_true", help="hand out numbers only: no verdict, hint or answer"
    )
    assign.add_argument("--versions", type=_positive, metavar="N", help="of an exam; default: 40")
    assign.add_argument("--gradescope", action="store_true", help="also write the autograder zip")
    assign.set_defaults(run=partial(_classroom, "assign"))

    grade = commands.add_parser("grade", help="mark a folder or a zip of submissions")
    grade.add_argument("key", type=Path, metavar="KEY", help="the NAME.key.json that assign wrote")
    grade.add_argument("submissions", type=Path, metavar="SUBMISSIONS", help="a folder or a zip")
    grade.add_argument(
        "--out", type=Path, default=Path("results"), metavar="DIR", help="default: %(default)s"
    )
    for option, words in {
        "--roster": "the class's IDs; any other is flagged",
        "--gradebook": "your system's exported gradebook or grading worksheet, to fill a copy of",
    }.items():
        grade.add_argument(option, type=Path, metavar="FILE", help=words)
    grade.add_argument(
        "--gradebook-column", metavar="TITLE", help="the assignment in the gradebook; default: its name"
    )
    grade.add_argument(
        "--cell-timeout", type=_positive, default=30, metavar="SECONDS", help="default: %(default)s"
    )
    grade.add_argument(
        "--memory",
        type=_positive,
        default=2000,
        metavar="MB",
        help="for each submission; default: %(default)s",
    )
    grade.add_argument(
        "--jobs", type=_positive, metavar="N", help="submissions at a time; default: one per core"
    )
    grade.add_argument(
        "--overrides",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a CSV of student,exercise,points,comment, to add to the results' decisions.csv",
    )
    grade.add_argument(
        "--answers", action="store_true", help="put right answers and worked solutions into the feedback"
    )
    grade.set_defaults(run=_grade)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _classroom(command: str, options: argparse.Namespace) -> int:
    from .classroom import commands  # slow to import

    getattr(commands, command)(options)
    return 0


def _grade(options: argparse.Namespace) -> int:
    from .classroom.grading import grade  # slow to import

    grade(options)
    return 0


def _split(argv: list[str]) -> tuple[list[str], list[str]]:
    """Set JupyterLab's options aside, or argparse would take the 8890 of `--port 8890` for DIR."""
    if argv[:1] != ["start"]:
        return argv, []
    flags = [word for word in argv if word in ("--no-launch", "--no-solutions", "-h", "--help")]
    rest = [word for word in argv if word not in flags]
    first = next((i for i, word in enumerate(rest) if word.startswith("-")), len(rest))
    return rest[:first] + flags, rest[first:]


def _start(options: argparse.Namespace) -> int:
    folder = options.folder.expanduser()
    changes = lay_out(course.source(), folder, not options.no_solutions)
    print(f"Your copy of the course is in {folder.resolve()}")
    print(f"Notebooks added: {len(changes.added)}. Refreshed: {len(changes.refreshed)}.")
    if options.no_solutions and (folder / "solutions").exists():
        print(
            f"{folder / 'solutions'} is from an earlier start, and was left. Delete it if you don't want it."
        )
    for name in changes.outdated:
        print(f"Kept your edited {name}. To get the course's newer one too, rename yours and start again.")
    if options.no_launch:
        return 0
    print("Opening JupyterLab. Leave this window open while you work, and press Ctrl+C twice here to stop.")
    return launch(folder, options.for_jupyter)


def _new(options: argparse.Namespace) -> int:
    notebook, module = new_set(options.name.expanduser())
    print(f"Statements and solutions:    {notebook}\nNumbers, answers and slips:  {module}")
    print(f"Edit both, and then try them with: armalab build {shlex.quote(notebook.as_posix())}")
    return 0


def _site(options: argparse.Namespace) -> int:
    from .course.site import build_site  # slow to import

    root = Path() if any(Path("notebooks").glob("*.ipynb")) else course.source()
    print(f"Building from the notebooks in {root.resolve()}", flush=True)
    print(build_site(root, options.folder.expanduser(), options.solutions, options.repository))
    print(f"To look at it: python -m http.server --directory {shlex.quote(str(options.folder))}")
    return 0


def _build(options: argparse.Namespace) -> int:
    from .course.build import build, is_own_set, stored_notebooks  # nbclient is slow to import
    from .course.trial import report_on

    paths = [path.with_suffix(".ipynb") if path.suffix != ".ipynb" else path for path in options.notebooks]
    if not (paths := paths or stored_notebooks(Path())):
        raise ValueError(
            "Name your set, as in `armalab build mine.ipynb`, or run this from the root of a checkout."
        )
    failed = False
    for path in paths:
        print(f"Building {path}", flush=True)
        try:
            report_on(path, options.students) if is_own_set(path) else build(path)
        except ValueError as error:  # the other notebooks still get their turn
            print(f"armalab: {error}", file=sys.stderr)
            failed = True
    return int(failed)
