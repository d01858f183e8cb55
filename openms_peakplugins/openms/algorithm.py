"""What picker and filter classes share: OpenMS's way with parameters, and a run over an experiment."""

import inspect
import logging
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from functools import reduce
from typing import TYPE_CHECKING, Any, ClassVar, cast

from pyopenms import LogType, MSExperiment, MSSpectrum, Param

from ..errors import ParameterError, PeakPluginsWarning
from ..estimation.instrument import InstrumentModel
from ..methods.method import Method
from ..methods.settings import Settings, unknown_key_message
from . import params
from .pattern_step import PatternStep, with_patterns
from .progress import with_progress
from .steps import Result, Step
from .summary import Summary, log_result

_log = logging.getLogger(__name__)


class Configurable:
    """OpenMS's way with parameters. Each is also a keyword, and an attribute that can be assigned.

    One of a section is `section__name=1` or `section={"name": 1}`.

    Attributes:
        settings: the parameters in force, as a frozen dataclass.
        summary: what the last run over an experiment did.
    """

    settings: Any
    summary: Summary | None
    _refuses_new_attributes: ClassVar[bool] = False

    def __init__(self, **parameters: Any) -> None:
        self.settings = self._defaults().updated(parameters)
        self.summary = None
        self._name = type(self).__name__
        self._log_type = LogType.NONE.name

    def __init_subclass__(cls, refuses_new_attributes: bool = False) -> None:
        """In our classes a new attribute is a misspelt parameter, but users' subclasses may have their own."""
        cls._refuses_new_attributes = refuses_new_attributes

    if not TYPE_CHECKING:  # or a type checker would take any name

        def __getattr__(self, name):
            if name.startswith("_") or name == "settings" or name not in self._keywords():
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)
            return reduce(getattr, name.split("__"), self.settings)

        def __setattr__(self, name, value):
            if self._is_plain_attribute(name):
                super().__setattr__(name, value)
            else:
                self.settings = self.settings.updated(
                    {name: value.to_values() if isinstance(value, Settings) else value}
                )

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._keywords()})

    def _keywords(self) -> list[str]:
        keys = [*(parameter.key for parameter in self.settings.parameters()), *self.settings.sections()]
        return [key.replace(":", "__") for key in keys]

    def _is_plain_attribute(self, name: str) -> bool:
        """False for a parameter; an error for a name that cannot be assigned."""
        kind = type(self)
        is_declared = any(name in inspect.get_annotations(each) for each in kind.__mro__)
        if name.startswith("_") or "settings" not in vars(self) or (is_declared and not hasattr(kind, name)):
            return True
        if name in self._keywords():
            if hasattr(kind, name):
                raise AttributeError(f"'{name}' cannot be assigned; use {kind.__name__}({name}=...) or setParameters")
            return False
        if self._refuses_new_attributes and not hasattr(kind, name):
            raise AttributeError(f"{kind.__name__}: {unknown_key_message(name, self._keywords())}")
        return True

    @classmethod
    def _defaults(cls) -> Settings:
        raise NotImplementedError

    def __repr__(self) -> str:
        defaults = self._defaults().to_values()
        changed = {key: value for key, value in self.settings.to_values().items() if value != defaults[key]}
        keywords = ", ".join(f"{key.replace(':', '__')}={value!r}" for key, value in changed.items())
        return f"{type(self).__name__}({keywords})"

    def getDefaults(self) -> Param:
        """Returns the default parameters, with their descriptions and limits."""
        return params.to_param(self._defaults())

    def getParameters(self) -> Param:
        """Returns a copy of the parameters in force; changes to it count once it is given to `setParameters`."""
        return params.to_param(self.settings)

    def setParameters(self, param: Param | Mapping[str, Any]) -> None:
        """Replace all parameters. After a ParameterError the old values are still in force.

        Args:
            param: values by key. Omitted keys revert to their defaults, as in OpenMS.
        """
        if not isinstance(param, Param | Mapping):
            raise ParameterError(f"parameters must be a pyopenms.Param or a dict, not {type(param).__name__}")
        defaults = self._defaults()
        self.settings = defaults.updated(defaults.chosen_of(dict(param.items())))

    def getSubsections(self) -> list[str]:
        """Returns the keys of the sections of parameters."""
        return list(self.settings.sections())

    def getName(self) -> str:
        """Returns the name in messages, at first that of the class."""
        return self._name

    def setName(self, name: str) -> None:
        """Rename it in messages.

        Args:
            name: any text. Outputs keep the name of the class.
        """
        self._name = name

    def getLogType(self) -> LogType:
        """Returns what `setLogType` set, at first `LogType.NONE`."""
        return LogType[self._log_type]

    def setLogType(self, log_type: LogType) -> None:
        """Choose whether runs print.

        Args:
            log_type: with `LogType.CMD`, a run prints its summary, and a progress bar if it is long.
        """
        self._log_type = LogType(log_type).name

    def _told(self, results: Iterable[Result], verb: str) -> Iterator[Result]:
        """Passes the results of a run on, and then tells its summary."""
        summary = Summary(verb)
        for result in results:
            summary.add(result)
            log_result(result)
            yield result
        self.summary = summary
        for line in (f"{self._name}: {summary}", *summary.learned()):
            _log.info("%s", line)
            if self._is_verbose:
                print(line)
        warn(summary.warnings(), stacklevel=5)

    def _with_progress(self, results: Iterable[Result], count: int) -> Iterator[Result]:
        return with_progress(results, count, "spectra", self._is_verbose)

    @property
    def _is_verbose(self) -> bool:
        return self.getLogType() == LogType.CMD


class Algorithm(Configurable):
    """A picker or filter: a method, and the parameters in force."""

    method: ClassVar[Method]
    _step_type: ClassVar[type[Step]]
    _instrument: InstrumentModel | None = None

    @classmethod
    def _defaults(cls) -> Settings:
        return cast(Settings, cls.method.settings())

    def step(self, force: bool = False, test: bool = False) -> Step:
        """Freeze the parameters of this moment, for a run.

        Args:
            force: process spectra that seem to be centroided.
            test: leave time and version out of the output.

        Returns:
            The work on one spectrum, which threads can share.
        """
        return self._step_type(
            type(self).__name__, self.method, self.settings.to_values(), force, test, self._instrument
        )

    def _run(
        self, step: Step, experiment: MSExperiment, threads: int, patterns: PatternStep | None = None
    ) -> Iterator[Result]:
        """The results, from copies of the spectra; then the summary is told."""
        step, count = for_experiment(step, experiment), experiment.size()
        with closing(step.on_all(map(experiment.getSpectrum, range(count)), step.executor(threads, count))) as results:
            revised = step.across_spectra(self._with_progress(results, count))
            yield from self._told(with_patterns(revised, patterns), step.verb)


def for_experiment(step: Step, experiment: MSExperiment) -> Step:
    return step.for_run(experiment.size(), lambda indices: map(experiment.spectrum_view, indices))


def require_experiment(value: object, caller: str) -> None:
    """Raise a TypeError that says what to do with anything but an MSExperiment."""
    if isinstance(value, MSExperiment):
        return
    if isinstance(value, str | os.PathLike):
        remedy = f"read it with openms_peakplugins.load({os.fspath(value)!r}), or use process_file"
        raise TypeError(f"{caller} takes an MSExperiment, not a path; {remedy}")
    remedy = "use pick or filter for one spectrum" if isinstance(value, MSSpectrum) else "load reads one from a file"
    raise TypeError(f"{caller} takes an MSExperiment, not {type(value).__name__}; {remedy}")


def warn(lines: Iterable[str], stacklevel: int = 3) -> None:
    """By default, in the name of the line that called the caller."""
    for line in lines:
        warnings.warn(line, PeakPluginsWarning, stacklevel=stacklevel)
