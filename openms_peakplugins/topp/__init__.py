"""The command line, as TOPP tools have it: flags, INI and CTD files, exit codes."""
