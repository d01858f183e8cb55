"""PeakPickerBenchmark."""

from ...evaluation.contenders import NAMES
from ...evaluation.grids import SweepSettings
from ...evaluation.peptides import DigestSettings
from ...evaluation.scoring import Matching
from ...formats import INPUT_EXTENSIONS, TABLE_EXTENSIONS
from ...methods.method import Citation
from ...methods.settings import Parameter
from ..catalog import OTHER_TOOLS
from ..spectrum_tools import READ_SECTION
from ..tool import Call, Section, Tool, input_file, output_file

_NAME = "PeakPickerBenchmark"
_ALL_BUT_THE_SLOWEST = tuple(name for name in NAMES if name != "PeakPickerLARK")


def _run(call: Call) -> None:
    from .running import run

    run(call)


TOOL = Tool(
    _NAME,
    OTHER_TOOLS[_NAME].summary,
    _run,
    (
        input_file("in", "Profile spectra.", INPUT_EXTENSIONS, required=True),
        input_file(
            "truth",
            "Their true peaks: a table as SpectrumSimulator's, or a list of masses.",
            (*TABLE_EXTENSIONS, "txt"),
        ),
        input_file("fasta", "In place of -truth: proteins, whose digest gives the true peaks.", ("fasta",)),
        input_file("picker_ini", "Parameters of the pickers: the INI file of one's tool, or of -out_ini.", ("ini",)),
        Parameter("pickers", str, _ALL_BUT_THE_SLOWEST, "The pickers to compare.", choices=NAMES, is_list=True),
        Parameter("first", int, 0, "Use only this many profile spectra, from the start; 0 for all.", low=0),
        output_file("out", "The scores that are printed, as a table.", TABLE_EXTENSIONS),
        output_file(
            "out_roc", "A plot of sensitivity against FDR along each picker's threshold sweep.", ("png", "svg", "pdf")
        ),
        output_file(
            "out_bands", "The mean sensitivity in the survey's four FDR bands, over sweep and grid.", TABLE_EXTENSIONS
        ),
        output_file("out_trials", "The scores of every setting of sweep and grid.", TABLE_EXTENSIONS),
        output_file("out_ini", "Each picker's best setting of the grid, for its tool's -ini.", ("ini",)),
        Parameter(
            "grid",
            str,
            (),
            "Axes of a grid search, such as signal_to_noise=2,3,5. With a picker's name and a colon in front, an axis "
            "is for that picker alone; without values, it is a sweep. A picker with no axis has its threshold swept.",
            is_list=True,
        ),
        Parameter(
            "best_by",
            str,
            "f1",
            "The best setting has the highest pooled F1, or wins on most spectra, as in the survey.",
            choices=("f1", "wins"),
            advanced=True,
        ),
    ),
    {
        "match": Section(Matching, "When a pick counts as a true peak."),
        "sweep": Section(SweepSettings, "The values of a sweep."),
        "digest": Section(DigestSettings, "The digest of -fasta."),
        "read": READ_SECTION,
    },
    "Runs pickers on spectra whose peaks are known, and prints each one's sensitivity, false discovery rate, F1, "
    "errors of position and area, and time. It can also sweep thresholds, and search a grid for the best setting.",
    (
        Citation(
            "Yang C, He Z, Yu W (2009). Comparison of public peak detection algorithms for MALDI mass spectrometry "
            "data analysis. BMC Bioinformatics 10:4.",
            "10.1186/1471-2105-10-4",
        ),
    ),
    category="Utilities",
)
