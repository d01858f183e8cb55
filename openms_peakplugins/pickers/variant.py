"""The switch between a method as it was published and as this project has revised it."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

from ..errors import ParameterError, PeakPluginsWarning
from ..methods.settings import PickerSettings, setting


@dataclass(frozen=True)
class VariantSettings(PickerSettings):
    """The settings of a picker whose defaults depart from its publication.

    A change to `variant="paper"` gives each key of `PAPER_DEFAULTS` that the user has not set the value there, so that
    `getParameters` and the processing record show what is in force. The keys in `PAPER_FIXED` can have no other.
    """

    PAPER_DEFAULTS: ClassVar[Mapping[str, Any]] = {}
    PAPER_FIXED: ClassVar[tuple[str, ...]] = ()

    variant: Literal["default", "paper"] = setting(
        "default",
        "paper runs the published steps and nothing else. A parameter that names a value for it takes that value, "
        "unless it is set.",
    )

    def __post_init__(self) -> None:
        """A dataclass cannot tell a given default from an omitted one; `updated` can."""
        super().__post_init__()
        if self.variant == "paper":
            own, usual = self.to_values(), type(self)().to_values()
            self._take({key: value for key, value in self.PAPER_DEFAULTS.items() if own[key] == usual[key]})

    def updated(self, values: Mapping[str, Any]) -> Self:
        new = super().updated(values)
        if new.variant == "paper":
            chosen = (self.to_values() if self.variant == "paper" else {}) | self._checked(values)
            new._take({key: chosen[key] for key in self.PAPER_DEFAULTS if key in chosen})
        return new

    @classmethod
    def chosen_of(cls, stored: Mapping[str, Any]) -> Mapping[str, Any]:
        """A whole Param or INI file states every value, also those that nobody has set.

        If it began as the usual defaults, and not as the paper's, then those that it still has were not chosen.
        """
        parameters = {parameter.key: parameter for parameter in cls.parameters()}
        if 2 * len(stored) <= len(parameters):
            return stored
        values = {key: parameters[key].check(stored[key]) for key in cls.PAPER_DEFAULTS if key in stored}
        usual = [key for key, value in values.items() if value == parameters[key].default]
        if len(usual) < sum(value == cls.PAPER_DEFAULTS[key] for key, value in values.items()):
            return stored
        if usual and stored.get("variant") == "paper":
            warnings.warn(
                f"variant 'paper' puts its own values in place of the defaults of {', '.join(usual)}; "
                "to keep one of those, give it as a flag or keyword",
                PeakPluginsWarning,
                stacklevel=3,
            )
        return {key: value for key, value in stored.items() if key not in usual}

    def _take(self, values: Mapping[str, Any]) -> None:
        for key, value in values.items():
            name, _, inner = key.partition(":")
            object.__setattr__(self, name, getattr(self, name).updated({inner: value}) if inner else value)
        self.check_paper()

    def check_paper(self) -> None:
        """Refuse what the published method has no place for."""
        for key in self.PAPER_FIXED:
            given, paper = getattr(self, key), self.PAPER_DEFAULTS.get(key, getattr(type(self), key))
            if given != paper:
                raise ParameterError(f"with variant 'paper', parameter '{key}' must be {paper}, not {given}")
