"""Units of the Unit Ontology, and conversion to those that OpenMS assumes."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Unit:
    """`size` is in the first unit of its quantity below; it is exact, so that 12500 ms are exactly 12.5 s."""

    quantity: str
    name: str
    accession: str
    size: Fraction
    symbols: tuple[str, ...]

    def to(self, other: "Unit", value: float) -> float:
        ratio = self.size / other.size
        return value * ratio.numerator / ratio.denominator


def _units(quantity: str, *rows: tuple[str, int, str, str]) -> list[Unit]:
    return [
        Unit(quantity, name, f"UO:{number:07d}", Fraction(size), tuple(symbols.split()))
        for name, number, size, symbols in rows
    ]


_UNITS = [
    *_units(
        "time",
        ("second", 10, "1", "s sec MS:1000039"),  # the PSI-MS terms are those of mzML 1.0
        ("minute", 31, "60", "min MS:1000038"),
        ("hour", 32, "3600", "h"),
        ("millisecond", 28, "1e-3", "ms msec"),
        ("microsecond", 29, "1e-6", "µs us"),
        ("nanosecond", 150, "1e-9", "ns"),
        ("picosecond", 30, "1e-12", "ps"),
    ),
    *_units(
        "length",
        ("meter", 8, "1", "m"),
        ("centimeter", 15, "1e-2", "cm"),
        ("millimeter", 16, "1e-3", "mm"),
        ("micrometer", 17, "1e-6", "µm um micron"),
        ("nanometer", 18, "1e-9", "nm"),
        ("angstrom", 19, "1e-10", "å"),
        ("picometer", 20, "1e-12", "pm"),
    ),
    *_units(
        "mass",
        ("gram", 21, "1", "g"),
        ("kilogram", 9, "1e3", "kg"),
        ("milligram", 22, "1e-3", "mg"),
        ("microgram", 23, "1e-6", "µg ug"),
        ("nanogram", 24, "1e-9", "ng"),
    ),
    *_units(
        "volume", ("liter", 99, "1", "l"), ("milliliter", 98, "1e-3", "ml"), ("microliter", 101, "1e-6", "µl ul"),
        ("nanoliter", 102, "1e-9", "nl"),
    ),
    *_units(
        "concentration",
        ("gram per liter", 175, "1", "g/l"),
        ("milligram per milliliter", 176, "1", "mg/ml"),
        ("microgram per milliliter", 274, "1e-3", "µg/ml"),
        ("nanogram per milliliter", 275, "1e-6", "ng/ml"),
    ),
    *_units("voltage", ("volt", 218, "1", "v"), ("kilovolt", 248, "1e3", "kv"), ("millivolt", 247, "1e-3", "mv")),
    *_units("frequency", ("hertz", 106, "1", "hz"), ("megahertz", 325, "1e6", "mhz")),
]  # fmt: skip
_BY_SPELLING = {spelling.casefold(): unit for unit in _UNITS for spelling in (unit.name, unit.accession, *unit.symbols)}


def unit_called(spelling: str) -> Unit | None:
    """By accession, symbol or name; the name may be British or plural."""
    word = spelling.strip().casefold().replace("metre", "meter").replace("litre", "liter")
    return _BY_SPELLING.get(word) or _BY_SPELLING.get(word.removesuffix("s"))


def converted(value: float, target: Unit, *spellings: str) -> float | None:
    """`value` in `target`. The first spelling that names a unit of its kind counts; if all are empty, none is stated.

    None if the unit is unknown, or of another quantity.
    """
    for unit in map(unit_called, spellings):
        if unit is not None and unit.quantity == target.quantity:
            return unit.to(target, value)
    return None if any(map(str.strip, spellings)) else value


SECOND, MILLISECOND, METER, MICROMETER, GRAM, MILLILITER, GRAM_PER_LITER, VOLT, HERTZ = (
    _BY_SPELLING[symbol] for symbol in ("s", "ms", "m", "um", "g", "ml", "g/l", "v", "hz")
)
