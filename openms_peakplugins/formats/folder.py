"""Keeps a released import working."""

from .spectra.folder import files_below

__all__ = ["files_below"]
