"""Keeps a released import working."""

from .results.features import store_consensus, store_features

__all__ = ["store_consensus", "store_features"]
