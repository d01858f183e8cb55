"""Spectra: a module or folder for each format, and for folders and archives of them."""
