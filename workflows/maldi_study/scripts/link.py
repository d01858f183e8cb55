"""Links the peaks of all samples by m/z, with OpenMS's QT clustering."""

# ruff: noqa: F821 - Snakemake defines the name snakemake

import sys

import pyopenms as oms

from openms_peakplugins.formats.features import store_consensus

maps, columns = [], {}
for column, (sample, path) in enumerate(zip(snakemake.params.samples, snakemake.input, strict=True)):
    features = oms.FeatureMap()
    oms.FeatureXMLFile().load(path, features)
    if len({feature.getMetaValue("spectrum_index") for feature in features}) > 1:
        sys.exit(f"Error: sample {sample!r} has several spectra; give each a file of its own, or average them")
    header = columns[column] = oms.ColumnHeader()
    header.filename, header.label, header.size, header.unique_id = path, sample, features.size(), features.getUniqueId()
    maps.append(features)
if not any(features.size() for features in maps):
    sys.exit("Error: no sample has a peak; see the reports in the folder samples")

linker = oms.FeatureGroupingAlgorithmQT()
parameters = linker.getDefaults()
parameters.setValue("distance_MZ:unit", "ppm")
parameters.setValue("distance_MZ:max_difference", float(snakemake.params.tolerance_ppm))
linker.setParameters(parameters)

linked = oms.ConsensusMap()
linked.setColumnHeaders(columns)
linker.group(maps, linked)
linked.sortByMZ()
linked.setUniqueIds()
store_consensus(snakemake.output[0], linked)
