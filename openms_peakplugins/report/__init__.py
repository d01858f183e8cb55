"""Plots and the HTML report. Nothing here knows pyOpenMS, and the plotting libraries are imported on first use."""
