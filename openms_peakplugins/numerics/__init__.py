"""Array functions that know nothing of spectra, settings or files."""
