"""Keeps a released import working."""

from .common.kinds import kind_by_name, stem

__all__ = ["kind_by_name", "stem"]
