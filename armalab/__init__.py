"""The package behind the armalab course on ARMA time-series models.

>>> import armalab as al
>>> al.fit(al.load("lake_huron"), order=(1, 0, 1)).forecast(10)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import advice, explore, plot
    from ._base.progress import progress
    from .analysis.evaluation import backtest
    from .analysis.identification import eacf, select
    from .analysis.long_memory import fit_arfima
    from .course.homework import homework
    from .data import data_path, datasets, load
    from .estimation import fit
    from .reader import read_series
    from .theory.process import ARMA

__all__ = [
    "ARMA",
    "advice",
    "backtest",
    "data_path",
    "datasets",
    "eacf",
    "explore",
    "fit",
    "fit_arfima",
    "homework",
    "load",
    "plot",
    "progress",
    "read_series",
    "select",
]
__version__ = "0.2.0"

# Each name is imported on first use, so that the command line starts at once and the numerics never
# load matplotlib or the widgets.
_HOMES = {
    "ARMA": "theory.process",
    "backtest": "analysis.evaluation",
    "data_path": "data",
    "datasets": "data",
    "eacf": "analysis.identification",
    "fit": "estimation",
    "fit_arfima": "analysis.long_memory",
    "homework": "course.homework",
    "load": "data",
    "progress": "_base.progress",
    "read_series": "reader",
    "select": "analysis.identification",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"armalab has no {name!r}. It has {', '.join(__all__)}.")
    module = import_module(f".{_HOMES.get(name, name)}", __name__)
    return getattr(module, name) if name in _HOMES else module


def __dir__() -> list[str]:
    return __all__
