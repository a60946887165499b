"""Compilation of the hot loops."""

from sparge.core.compiled import compiled

__all__ = ["compiled"]
