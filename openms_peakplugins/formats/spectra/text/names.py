"""What the name of a column says about it."""

import re

_ROLES = {
    "mz": re.compile(r"(m ?[/._]? ?z|mass(es)?|masse|m over z|moverz)(?![a-z])|x$"),
    "intensity": re.compile(
        r"(abs(olute|\.)?[ _]?)?(intens|abund|counts?(?![a-z])|signal(?!.*noise))|(i|int\.?|y|cps)$"
    ),
    "row": re.compile(r"(unnamed: 0|index|idx|row|rows|no\.?|nr\.?|n|id|point|pixel|channel|\.\.\.1)$"),
}


def role(name: str) -> str | None:
    """One of mz, intensity and row, or None."""
    return next((found for found, pattern in _ROLES.items() if pattern.match(name.casefold())), None)
