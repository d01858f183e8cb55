"""`peakplugins speed`: the benchmark of time and memory."""

import logging
import tempfile
import warnings
from pathlib import Path

from ..errors import MissingParameterError, PeakPluginsWarning
from ..formats import INPUT_EXTENSIONS
from ..formats.common.atomic import writing
from ..methods import registry
from ..methods.settings import Parameter
from ..parallel.ordered import thread_count
from .console import log, show
from .tool import Call, Tool, input_file

_PARTS = ("pickers", "lcms", "scaling", "threads", "startup", "image", "memory", "patterns", "study")
_PICKERS = tuple(registry.PICKERS)


def _run(call: Call) -> None:
    from ..evaluation.speed import in_process, lcms, patterns, study, whole_runs
    from ..evaluation.speed.bench import Bench
    from ..evaluation.speed.machine import describe_machine

    parts = {
        "pickers": in_process.beside_peers,
        "lcms": lcms.file_to_file,
        "scaling": in_process.scaling,
        "threads": in_process.threads,
        "startup": whole_runs.start_up,
        "image": whole_runs.image,
        "memory": whole_runs.memory,
        "patterns": patterns.patterns,
        "study": study.study,
    }
    if not call["pickers"]:
        raise MissingParameterError("the option '-pickers' is empty")
    threads = call["threads"] if call["threads"] > 1 else thread_count(0)
    with writing(call["folder"] or tempfile.gettempdir()):
        scratch = tempfile.TemporaryDirectory(prefix="peakplugins-", dir=call["folder"] or None)
    with scratch as folder, warnings.catch_warnings():
        # Summaries and notes would come again with every repeat.
        warnings.simplefilter("ignore", PeakPluginsWarning)
        log.setLevel(logging.ERROR)
        sizes = {key: call[key] for key in ("seconds", "scans", "pixels", "gigabytes")}
        bench = Bench(call["pickers"], tuple(map(Path, call["in"])), Path(folder), threads=threads, **sizes)
        show(describe_machine())
        for part in call["parts"]:
            for table in parts[part](bench):
                show(table)


TOOL = Tool(
    "speed",
    "Measures time and memory on this machine.",
    _run,
    (
        Parameter("parts", str, _PARTS, "What to measure.", choices=_PARTS, is_list=True),
        Parameter(
            "pickers",
            str,
            _PICKERS,
            "The parts lcms, image, memory and patterns take the first.",
            choices=_PICKERS,
            is_list=True,
        ),
        input_file(
            "in",
            "Files for the parts pickers, lcms and patterns, in place of simulated spectra.",
            INPUT_EXTENSIONS,
            many=True,
        ),
        Parameter("seconds", float, 2.0, "How long each measurement is repeated.", unit="s", low=0.01, high=3600),
        Parameter("scans", int, 3000, "The length of the LC-MS run.", low=1, high=10_000_000),
        Parameter("pixels", int, 20_000, "The size of the image.", low=1, high=10_000_000),
        Parameter("gigabytes", float, 4.0, "The size of the large file.", unit="GB", low=0.0001, high=10_000),
        Parameter("folder", str, "", "Where the simulated files go for a while. If empty, the temporary folder."),
    ),
    manual="Prints Markdown tables. Run it on an idle machine: `peakplugins speed -parts pickers` takes a few minutes, "
    "and all parts a quarter of an hour and 9 GB of disk. Parallel runs use all cores, unless -threads is 2 or more.",
    category="Utilities",
)
