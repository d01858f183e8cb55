"""A benchmark from start to end. Everything is checked before the first spectrum is picked."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ...errors import MissingParameterError, ParameterError
from ...evaluation import Contender, KnownSpectrum, Trial, best_trial, combinations, contender, run_trial
from ...evaluation.grids import parse_grids, threshold_grid
from ...formats import open_source
from ...formats.common.atomic import Outputs, writing
from ...formats.common.source import printable
from ...formats.results.table import write_table
from ...openms.progress import with_progress
from ...parallel.ordered import map_in_order
from ...report.roc import roc_figure
from ..console import log
from ..tool import Call
from . import tables
from .ini import joint_ini_text, with_ini
from .inputs import known_spectra, truth_of

_OUTPUTS = ("out", "out_roc", "out_bands", "out_trials", "out_ini")
_PLOT_FORMATS = (".png", ".svg", ".pdf")


class _Bench:
    """Runs trials, each only once: a sweep and a grid often share settings."""

    def __init__(self, spectra: Sequence[KnownSpectrum], call: Call) -> None:
        self._spectra, self._call = spectra, call
        self._done: dict[str, dict[tuple[object, ...], Trial]] = {}

    def first(self, entrant: Contender) -> Trial:
        """Alone and warmed up, so that its time can be trusted."""
        trial = run_trial(entrant, self._spectra, self._call.settings["match"], warm_up=True)
        self._done[entrant.name] = {_identity(entrant): trial}
        return trial

    def run(self, planned: Mapping[str, Sequence[Contender]]) -> dict[str, list[Trial]]:
        new = {(name, _identity(each)): each for name, own in planned.items() for each in own}
        tasks = [
            (each, self._spectra, self._call.settings["match"])
            for (name, identity), each in new.items()
            if identity not in self._done[name]
        ]
        trials = map_in_order(run_trial, tasks, self._call["threads"])
        for trial in with_progress(trials, len(tasks), "settings", not self._call["no_progress"]):
            self._done[trial.contender.name][_identity(trial.contender)] = trial
        return {name: [self._done[name][_identity(each)] for each in own] for name, own in planned.items()}

    def all_trials(self) -> dict[str, list[Trial]]:
        return {name: list(own.values()) for name, own in self._done.items()}


def run(call: Call) -> None:
    entrants = _entrants(call)
    planned_sweeps, planned_grids = _plan(entrants, call)
    table, source = truth_of(call), open_source(call["in"], call.settings["read"])
    with Outputs([*source.files, *(call[key] for key in ("truth", "fasta", "picker_ini") if call[key])]) as outputs:
        _check_outputs(call, outputs)
        spectra = known_spectra(source, table, call)
        noun = "spectrum" if len(spectra) == 1 else "spectra"
        title = f"{printable(source.path.name)}: {len(spectra):,} {noun}, {call.settings['match'].rule} rule"
        log.info("%s", title)
        bench, untuned = _Bench(spectra, call), []
        log.info("%s", tables.shown_header())
        for entrant in entrants:
            untuned.append(bench.first(entrant))
            log.info("%s", tables.shown_row(untuned[-1]))
        sweeps = bench.run(planned_sweeps)
        best = [_best(trials, untuned, call) for trials in bench.run(planned_grids).values()]
        if best:
            log.info("At the best setting of the grid, chosen with the truth in hand:")
        for trial in best:
            log.info("%s", tables.shown_row(trial))

        _write_tables(call, untuned, bench.all_trials(), outputs)
        if call["out_ini"]:
            outputs.write_text(call["out_ini"], joint_ini_text([trial.contender for trial in best]))
        if call["out_roc"]:
            with writing(call["out_roc"]):
                roc_figure(sweeps, untuned, title).savefig(outputs.stage(call["out_roc"]), dpi=130)


def _entrants(call: Call) -> list[Contender]:
    if not call["pickers"]:
        raise MissingParameterError("the option '-pickers' is empty")
    entrants = [contender(name) for name in dict.fromkeys(call["pickers"])]
    return [with_ini(each, Path(call["picker_ini"])) for each in entrants] if call["picker_ini"] else entrants


def _plan(entrants: list[Contender], call: Call) -> tuple[dict[str, list[Contender]], dict[str, list[Contender]]]:
    """Each picker's settings for the sweep and for the grid search; none where no output needs them."""
    settings, sweeps, searches = call.settings["sweep"], {}, {}
    if call["out_roc"] or call["out_bands"] or call["out_trials"]:
        sweeps = {each.name: combinations(each, threshold_grid(each, settings)) for each in entrants}
    if call["grid"] or call["out_ini"]:
        grids = parse_grids(call["grid"], entrants, settings)
        searches = {each.name: combinations(each, grids[each.name]) for each in entrants}
    return sweeps, searches


def _best(trials: list[Trial], untuned: list[Trial], call: Call) -> Trial:
    """Of equals, the setting in force."""
    return best_trial(sorted(trials, key=lambda trial: trial not in untuned), call["best_by"])


def _check_outputs(call: Call, outputs: Outputs) -> None:
    if call["out_roc"] and Path(call["out_roc"]).suffix.lower() not in _PLOT_FORMATS:
        raise ParameterError(f"{call['out_roc']}: the plot is written as {', '.join(_PLOT_FORMATS)}; use one of these")
    paths = [Path(call[key]) for key in _OUTPUTS if call[key]]
    for place, path in enumerate(paths):
        outputs.check(path)
        if path.resolve() in map(Path.resolve, paths[:place]):
            raise ParameterError(f"{path}: two outputs have this name")


def _write_tables(call: Call, untuned: list[Trial], trials: dict[str, list[Trial]], outputs: Outputs) -> None:
    if call["out"]:
        write_table(call["out"], tables.TRIAL_HEADER, map(tables.trial_row, untuned), outputs)
    if call["out_trials"]:
        rows = (tables.trial_row(trial) for own in trials.values() for trial in own)
        write_table(call["out_trials"], tables.TRIAL_HEADER, rows, outputs)
    if call["out_bands"]:
        write_table(call["out_bands"], tables.BAND_HEADER, tables.band_rows(trials), outputs)


def _identity(entrant: Contender) -> tuple[object, ...]:
    return tuple(entrant.values.values())
