"""Reads a series from a user's own file."""

from .series import read_series

__all__ = ["read_series"]
