"""The name and release that outputs and `--version` report."""

SOFTWARE = "openms-peakplugins"
__version__ = "0.3.0"
