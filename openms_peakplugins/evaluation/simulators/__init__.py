"""Seeded simulators. Each gives its spectra one at a time, and a spectrum does not depend on how many follow it."""
