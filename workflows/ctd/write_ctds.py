"""Describe every tool for KNIME and Galaxy: python workflows/ctd/write_ctds.py FOLDER"""

import argparse
import sys
from pathlib import Path

from openms_peakplugins.topp.catalog import load_tool, tool_summaries

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", type=Path)
folder = parser.parse_args().folder
folder.mkdir(parents=True, exist_ok=True)
sys.exit(max(load_tool(name)(["-write_ctd", str(folder)]) for name in tool_summaries()))
