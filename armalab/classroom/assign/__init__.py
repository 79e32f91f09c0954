"""Makes the handout, its solution and the key."""

from .files import assign

__all__ = ["assign"]
