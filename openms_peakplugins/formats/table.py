"""Keeps a released import working."""

from .results.table import write_table

__all__ = ["write_table"]
