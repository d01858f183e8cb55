"""One input, its outputs, and how to get from the one to the others."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..formats import ReadOptions, WriteOptions

if TYPE_CHECKING:
    from ..openms.features import FeatureRT
    from ..openms.pattern_step import PatternStep
    from ..openms.steps import Step


@dataclass(frozen=True)
class Plan:
    """What is the same for every file of a batch."""

    step: "Step"
    read: ReadOptions = field(default_factory=ReadOptions)
    feature_rt: "FeatureRT" = "auto"
    write: WriteOptions = field(default_factory=WriteOptions)
    patterns: "PatternStep | None" = None


@dataclass(frozen=True)
class Job:
    """`outputs` has a path for some keys of `writers.WRITERS`. With `staging`, they are written into that folder."""

    plan: Plan
    input: Path
    outputs: Mapping[str, Path]
    staging: Path | None = None

    def written_to(self, output: Path) -> Path:
        return output if self.staging is None else self.staging / output.name
