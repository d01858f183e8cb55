"""JCAMP-DX: simple and linked blocks, and the pages of NTUPLES.

PyPI's `jcamp` prints a failed check and goes on, and reads no NTUPLES pages; `nmrglue` reads NMR data only.
"""
