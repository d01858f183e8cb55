"""The study for spectra of pyOpenMS: its samples, its stages and its table."""
