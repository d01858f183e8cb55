"""A row for each sample and a column for each common peak. A cell is the peak's area, or empty if it was not found."""

# ruff: noqa: F821 - Snakemake defines the name snakemake

import pyopenms as oms

from openms_peakplugins.formats.table import write_table

linked = oms.ConsensusMap()
oms.ConsensusXMLFile().load(snakemake.input[0], linked)
samples = snakemake.params.samples

common = [peak for peak in linked if peak.size() / len(samples) >= snakemake.params.min_share]
areas = [{handle.getMapIndex(): handle.getIntensity() for handle in peak.getFeatureList()} for peak in common]
write_table(
    snakemake.output[0],
    ["sample", *(f"{peak.getMZ():.4f}" for peak in common)],
    ([sample, *(peak.get(row) for peak in areas)] for row, sample in enumerate(samples)),
)
