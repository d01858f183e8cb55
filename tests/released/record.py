"""Writes the folder of a release: what it offers, and files that it stored.

    python tests/released/record.py CHECKOUT

Run it once, with the release installed; CHECKOUT is that release's source, for its manual, examples and workflows.
"""

import csv
import hashlib
import inspect
import json
import re
import shutil
import sys
from contextlib import chdir
from dataclasses import fields, is_dataclass
from importlib import import_module
from itertools import product
from pathlib import Path

import numpy as np
import pyopenms

import openms_peakplugins as package
from openms_peakplugins.formats import open_sink, open_source
from openms_peakplugins.topp.catalog import COMMANDS, load_tool, tool_summaries

SIMULATION = "-spectra 2 -seed 3 -maldi_tof:proteins 8 -maldi_tof:mz_min 3000 -maldi_tof:mz_max 3600"
# What each kind of instrument makes of a clean signal.
INSTRUMENTS = {
    "trace": lambda clean, random: clean + random.normal(30, 3, len(clean)),
    "clipped": lambda clean, random: np.maximum(clean + random.normal(0, 3, len(clean)), 0),
    "counts": lambda clean, random: random.poisson(clean / 5 + 0.02),
    "thresholded": lambda clean, random: np.where(clean > 10, clean + random.normal(0, 1, len(clean)), 0),
    "magnitude": lambda clean, random: abs(
        clean + np.convolve(random.normal(0, 1, (len(clean), 2)) @ [1, 1j], np.hanning(19), "same")
    ),
}
# Each runs in the folder of its inputs, and writes into `stored`.
COMMAND_LINES = [
    f"SpectrumSimulator {SIMULATION} -out stored/simulated.mzML -out_truth stored/truth.tsv",
    "PeakPickerAuto -in profile.mzML -out stored/auto.mzML -out_features stored/auto.featureXML"
    " -out_tsv stored/auto.tsv",
    "PeakPickerMAPV -in profile.mzML -out stored/mapv.mzML.gz -out_tsv stored/mapv.tsv -algorithm:intensity_type area",
    "PeakPickerAuto -in image.imzML -out stored/image.imzML -out_tsv stored/image.tsv",
    "NoiseThresholdFilter -in profile.mzML -out stored/thresholded.mzML",
    "PeakPickerAuto -in profile.mzML -out_matrix stored/matrix.tsv -out_consensus stored/study.consensusXML"
    " -out_mean stored/mean.mzML",
    "PeakPickerBenchmark -in stored/simulated.mzML -truth stored/truth.tsv -pickers PeakPickerLMS -sweep:steps 1"
    " -out stored/scores.tsv -out_bands stored/bands.tsv -out_trials stored/trials.tsv -out_ini stored/best.ini",
    "PeakPickerAuto -in peptide.mzML -feature_type pattern -out stored/patterns.mzML -out_tsv stored/patterns.tsv"
    " -out_features stored/patterns.featureXML",
    "PeakTableBuilder -in plate -out stored/areas.tsv -out_errors stored/errors.tsv -out_samples stored/samples.tsv"
    " -out_peaks stored/peaks.tsv -out_consensus stored/plate.consensusXML -out_aligned stored/aligned.mzML.gz"
    " -out_centroids stored/centroids.mzML",
    "PeakTableBuilder -in plate -replicates average -out stored/averaged.tsv -out_samples stored/specimens.tsv",
    *(f"PeakPickerAuto -in {name}.mzML.gz -out_model stored/{name}.model.json" for name in INSTRUMENTS),
]
APEXES = (1003.0, 1008.5, 1014.24)
# The spectrum of each of the `INSTRUMENTS` has the apexes once for each shift.
SHIFTS = (0, 20, 40)
# A peptide of charge 1, as m/z and height.
ISOTOPES = ((1003.0, 900), (1004.003, 490), (1005.006, 155), (1006.008, 36))


def profile(number, peaks=None, instrument="trace", points=1000):
    mz = 1000 + 0.02 * np.arange(points)
    peaks = peaks or [(apex, 900 * (1 + number)) for apex in APEXES]
    clean = sum(height * np.exp2(-4 * ((mz - apex) / 0.25) ** 2) for apex, height in peaks)
    spectrum = pyopenms.MSSpectrum()
    spectrum.set_peaks((mz, INSTRUMENTS[instrument](clean, np.random.default_rng(number)).astype(float)))
    spectrum.setType(pyopenms.SpectrumSettings.SpectrumType.PROFILE)
    spectrum.setNativeID(f"scan={number + 1}")
    spectrum.setRT(10.0 * number + 1)
    return spectrum


def write_spectrum(path, spectrum):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with open_sink(path) as sink:
        sink.add_spectrum(spectrum)


def write_inputs():
    with open_sink("profile.mzML") as run, open_sink("image.imzML") as image:
        for number, spectrum in enumerate(map(profile, range(2))):
            run.add_spectrum(spectrum)
            spectrum.setMetaValue("imzml:x", number + 1)
            spectrum.setMetaValue("imzml:y", 1)
            image.add_spectrum(spectrum)
    write_spectrum("peptide.mzML", profile(0, ISOTOPES))
    for number, (group, specimen, replicate) in enumerate(product(("case", "control"), "ab", "12")):
        peaks = zip(APEXES, (900, 1800 if group == "case" else 600, 700), strict=True)
        write_spectrum(f"plate/{group}/{group}_{specimen}/{replicate}.mzML.gz", profile(number, list(peaks)))
    for name in INSTRUMENTS:
        peaks = [(apex + shift, 900) for apex in APEXES for shift in SHIFTS]
        write_spectrum(f"{name}.mzML.gz", profile(0, peaks, name, points=3000))


def run(command_line):
    name, *arguments = command_line.split()
    return load_tool(name)([*arguments, "-test"])


def meta_values(holder):
    keys = []
    holder.getKeys(keys)
    return {key: holder.getMetaValue(key) for key in keys}


def spectra_in(path):
    """All that we read from a file of spectra, with a checksum for each array."""

    def checksum(values):
        return hashlib.sha256(np.asarray(values, "<f8").tobytes()).hexdigest()[:12]

    return [
        {
            "native ID": spectrum.getNativeID(),
            "type": spectrum.getType().name,
            **dict(zip(("m/z", "intensity"), map(checksum, spectrum.get_peaks()), strict=True)),
            **{f"array {array.getName()}": checksum(array.get_data()) for array in spectrum.getFloatDataArrays()},
            **{f"meta {key}": value for key, value in meta_values(spectrum).items()},
        }
        for spectrum in package.load(path)
    ]


def rows_in(path):
    with path.open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table, delimiter="\t"))


def results():
    """What released functions return, where its class is not exported."""
    mz, intensity = profile(0).get_peaks()
    study = package.pick_mean_spectrum(package.PeakPickerLMS(), package.load("profile.mzML"))
    table = package.build_peak_table("plate")
    return {
        "build_peak_table()": table,
        "build_peak_table().samples[0]": table.samples[0],
        "align_spectra()": package.align_spectra("plate"),
        "find_study_peaks()": package.find_study_peaks("plate"),
        "quantify_peaks()": package.quantify_peaks("plate", APEXES),
        "pick_mean_spectrum()": study,
        "pick_mean_spectrum().mean": study.mean,
        "pick_mean_spectrum().samples[0]": study.samples[0],
        "process_files()[0]": package.process_files(package.PeakPickerLMS(), "profile.mzML", "batch")[0],
        "open_source()": open_source("profile.mzML"),
        "SmoothingFilter().apply()": package.SmoothingFilter().apply(mz, intensity),
        "noise_threshold()": package.noise_threshold(mz, intensity),
        "check_threshold()": package.check_threshold(mz, intensity),
        "wavelet_space()": package.wavelet_space(mz, intensity),
    }


def resolve(dotted):
    module, _, attributes = dotted.partition(":")
    found = import_module(module)
    for name in attributes.split("."):
        found = getattr(found, name)
    return found


def members(kind):
    declared = [field.name for field in fields(kind)] if is_dataclass(kind) else []
    return sorted({*dir(kind), *declared})


def arguments(function):
    """As `name`, `name=` if it has a default, and `*name` or `*name=` if it is a keyword only."""
    return [
        f"{'*' * (each.kind is each.KEYWORD_ONLY)}{each.name}{'=' * (each.default is not each.empty)}"
        for each in inspect.signature(function).parameters.values()
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD) and not each.name.startswith("_")
    ]


def interface(shown):
    """The exported names, and those that the text `shown` imports."""
    names = {f"{package.__name__}:{name}" for name in package.__all__}
    for module, imported in re.findall(r"from (openms_peakplugins[\w.]*) import (\([^)]*\)|.*)", shown):
        names |= {f"{module}:{name}" for name in re.findall(r"\w+", imported)}
    for module in ("openms_peakplugins.evaluation", "openms_peakplugins.formats"):
        names |= {f"{module}:{name}" for name in import_module(module).__all__}
    ours = [name for name in sorted(names) if getattr(resolve(name), "__module__", "").startswith(package.__name__)]
    classes = [name for name in ours if inspect.isclass(resolve(name)) and not issubclass(resolve(name), Exception)]
    mentioned = set(re.findall(r"[.`]([a-zA-Z]\w*)", shown))
    attributes = {name: [each for each in members(resolve(name)) if each in mentioned] for name in classes}
    methods = [
        f"{name}.{member}"
        for name in classes
        for member in attributes[name]
        if callable(getattr(resolve(name), member, None))
    ]
    functions = [name for name in ours if inspect.isfunction(resolve(name))]
    return {
        "imports": sorted(names),
        "attributes": attributes,
        "results": {call: [each for each in dir(value) if each in mentioned] for call, value in results().items()},
        "arguments": {name: arguments(resolve(name)) for name in sorted(functions + classes + methods)},
    }


def flags():
    """For each flag of each tool, values that it takes: its default, its limits and its choices."""
    return {
        name: {
            key: [each.default, *(limit for limit in (each.low, each.high) if limit is not None), *each.choices]
            for key, each in load_tool(name).parameters.items()
        }
        for name in (*tool_summaries(), *COMMANDS)
    }


def write_json(name, content):
    """A line for each entry of the second level, so that it can be searched."""

    def block(value):
        entries = value.items() if isinstance(value, dict) else ((None, each) for each in value)
        lines = ",\n".join(f"  {json.dumps(key) + ': ' if key else ''}{json.dumps(each)}" for key, each in entries)
        return f"{{\n{lines}\n }}" if isinstance(value, dict) else f"[\n{lines}\n ]"

    body = ",\n".join(f" {json.dumps(key)}: {block(value)}" for key, value in content.items())
    Path(name).write_text(f"{{\n{body}\n}}\n", encoding="utf-8")


def main(checkout):
    pages = [checkout / "README.md", *checkout.glob("docs/**/*.md"), *checkout.glob("examples/*.*")]
    pages += [*checkout.glob("workflows/**/*.py"), *checkout.glob("workflows/**/Snakefile")]
    shown = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    folder = Path(__file__).parent / package.__version__
    (folder / "stored").mkdir(parents=True)
    with chdir(folder):
        for name in tool_summaries():
            if not Path(f"{name}.ini").exists():
                assert load_tool(name)(["-write_ini", f"{name}.ini"]) == 0
        write_inputs()
        assert not any(map(run, COMMAND_LINES))
        Path("commands.txt").write_text("".join(f"{line}\n" for line in COMMAND_LINES), encoding="utf-8")
        write_json("spectra.json", {path.name: spectra_in(path) for path in sorted(Path("stored").glob("*.*mzML*"))})
        write_json("flags.json", flags())
        write_json("interface.json", interface(shown))
        shutil.rmtree("batch")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
