"""Runs the project's scripts as a user does."""

import csv
import subprocess
import sys
from pathlib import Path

import pyopenms
import pytest

ROOT = Path(__file__).resolve().parents[2]


def run(*command, fails=False, **options):
    """What the command prints."""
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", check=False, **options)
    assert bool(done.returncode) == fails, done.stdout + done.stderr
    return done.stdout + done.stderr


def python(script, *arguments, **options):
    return run(sys.executable, ROOT / script, *arguments, **options)


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def assert_holds_the_metabolites(path, simulated):
    features = pyopenms.FeatureMap()
    pyopenms.FeatureXMLFile().load(str(path), features)
    found = sorted(features, key=lambda feature: feature.getMZ())
    truth = sorted((float(row["mz"]), float(row["rt"])) for row in rows_of(simulated / "run.truth.tsv"))
    assert [feature.getMZ() for feature in found] == pytest.approx([mz for mz, _ in truth], rel=1e-6)
    assert [feature.getRT() for feature in found] == pytest.approx([rt for _, rt in truth], abs=1)
    assert all(feature.getCharge() == 1 and feature.getMetaValue("num_of_masstraces") >= 2 for feature in found)
