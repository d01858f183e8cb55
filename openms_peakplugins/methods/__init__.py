"""Pickers and filters: settings and cleaned arrays in, peaks or arrays out."""
