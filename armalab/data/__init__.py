"""The course's series, and the reader for a student's own."""

from ..reader import read_series
from .bundled import data_path, datasets, load

__all__ = ["data_path", "datasets", "load", "read_series"]
