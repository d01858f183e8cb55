"""`python -m openms_peakplugins` is the `peakplugins` command."""

import sys

from .topp.scripts import peakplugins

if __name__ == "__main__":
    sys.exit(peakplugins())
