"""Loads a set's exercises from the text of its module."""

import hashlib
import linecache
import sys
from types import ModuleType

from .definition import Exercise


def load_module(source: str, file: str) -> dict[str, Exercise]:
    """Run the module, which need not be on disk, and return its exercises in order."""
    module = ModuleType("armalab_set_" + hashlib.sha256(source.encode()).hexdigest()[:16])
    sys.modules[module.__name__] = module  # dataclasses look their module up there
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    return {each.name: each for each in vars(module).values() if isinstance(each, Exercise)}
