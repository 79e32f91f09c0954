"""A mistake in an author's files, told as a sentence with its place."""

import traceback


class Fault(ValueError):
    def _render_traceback_(self) -> list[str]:
        """Jupyter shows this in place of a traceback through code that is not the student's."""
        return [str(self)]


def located(error: BaseException, file: str) -> str:
    """Such as "mine.py, line 12: ZeroDivisionError: division by zero", with the last line of `file` that ran."""
    lines = [
        line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == file
    ]
    words = str(error)
    if isinstance(error, SyntaxError) and error.filename == file:
        lines, words = [error.lineno or 1], error.msg
    if isinstance(error, FileNotFoundError):
        words += ". A handout travels with no other file, so put the data into the module"
    place = f"{file}, line {lines[-1]}" if lines else file
    return f"{place}: {type(error).__name__}: {words.rstrip('.')}"
