"""The study on one page: the table as a heat map, and a link to each sample's own report."""

# ruff: noqa: F821 - Snakemake defines the name snakemake

import base64
import csv
import io
from html import escape
from pathlib import Path
from urllib.parse import quote

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

MOST_LABELS = 40

with Path(snakemake.input.table[0]).open(encoding="utf-8", newline="") as stream:
    (_, *peaks), *rows = csv.reader(stream, delimiter="\t")
samples = snakemake.params.samples
areas = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows])


def heat_map() -> str:
    figure = Figure(figsize=(11, 2 + 0.2 * min(len(samples), MOST_LABELS)), layout="constrained")
    axes = figure.subplots()
    figure.colorbar(axes.imshow(areas, norm=LogNorm(), aspect="auto", interpolation="nearest"), label="area")
    for axis, labels in ((axes.xaxis, [f"{float(mz):.1f}" for mz in peaks]), (axes.yaxis, samples)):
        every = len(labels) // MOST_LABELS + 1
        axis.set_ticks(range(0, len(labels), every), [label[:40] for label in labels[::every]], parse_math=False)
    axes.tick_params(axis="x", labelrotation=90)
    axes.set_xlabel("m/z (white: not found)")
    figure.savefig(picture := io.BytesIO(), format="png")
    encoded = base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="Areas by sample and peak" src="data:image/png;base64,{encoded}">'


settings = "; ".join(f"{key}: {value}" for key, value in snakemake.params.settings.items() if value != "")
lines = [
    f'<tr><td><a href="samples/{quote(sample)}.html">{escape(sample)}</a></td>'
    f"<td>{np.isfinite(row).sum()}</td><td>{np.nansum(row):.3g}</td></tr>"
    for sample, row in zip(samples, areas, strict=True)
]
page = f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>MALDI study</title>
<style>body {{ margin: 2em; font-family: sans-serif; }} td, th {{ padding-right: 2em; text-align: left; }}</style>
<h1>MALDI study: {len(samples)} samples, {len(peaks)} common peaks</h1>
<p>{escape(settings)}. The numbers are in <a href="peaks.tsv">peaks.tsv</a>.</p>
{heat_map() if peaks else "<p>No peak is common enough: raise tolerance_ppm, or lower min_share.</p>"}
<table><tr><th>sample</th><th>common peaks found</th><th>their summed area</th></tr>{"".join(lines)}</table>
</html>
"""
Path(snakemake.output[0]).write_text(page, encoding="utf-8")
