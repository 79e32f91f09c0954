"""The course's series."""

from .bundled import data_path, datasets, load

__all__ = ["data_path", "datasets", "load"]
