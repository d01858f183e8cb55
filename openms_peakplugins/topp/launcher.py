"""`peakplugins`: lists the tools, or runs one."""

import difflib

from ..errors import ParameterError
from ..version import SOFTWARE, __version__
from .catalog import COMMANDS, load_tool, tool_summaries
from .console import show


def launch(arguments: list[str]) -> int:
    tools, commands = tool_summaries(), {name: entry.summary for name, entry in COMMANDS.items()}
    name = arguments[0] if arguments else "--help"
    if name in tools or name in commands:
        return load_tool(name)(arguments[1:])
    if name == "--version":
        show(f"{SOFTWARE} {__version__}")
    elif name in ("--help", "--helphelp", "-h"):
        usage = f"{SOFTWARE} {__version__}\n\nUsage:\n  peakplugins NAME <options>\n  peakplugins NAME --help"
        show("\n\n".join([usage, _table("Tools, each also a command of its own:", tools), _table("More:", commands)]))
    else:
        known = {each.lower(): each for each in tools | commands}
        close = [each for each in known if each.endswith(name.lower())] or difflib.get_close_matches(
            name.lower(), known
        )
        hint = f"did you mean '{known[close[0]]}'?" if close else "`peakplugins` lists the tools"
        show(f"Error: unknown tool {name!r}; {hint}", is_problem=True)
        return ParameterError.exit_code
    return 0


def _table(title: str, summaries: dict[str, str]) -> str:
    return "\n".join([title, *(f"  {name:<27}{summary}" for name, summary in summaries.items())])
