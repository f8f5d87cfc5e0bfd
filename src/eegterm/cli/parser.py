"""From the words of a command line to a command and its options."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from eegterm import __version__
from eegterm.cli.options import COMMANDS, Options
from eegterm.core.errors import EegtermError, suggest

_DESCRIPTION = "Live EEG in a terminal, cut at the bar lines of the music being played."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise EegtermError(message, f"See '{self.prog} --help'.")


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    command, rest = "live", list(arguments)
    if rest and not rest[0].startswith("-"):
        command = rest.pop(0)
        if command not in COMMANDS:
            advice = f"To replay a file, run 'eegterm --source {command}'." if "." in command else ""
            raise EegtermError(f"there is no command '{command}'", advice or suggest(command, COMMANDS))
    options = options_of(command)
    parser = options.parser
    parsed, unknown = parser.parse_known_args(rest)
    if unknown:
        near = suggest(unknown[0].partition("=")[0], options.flags)
        advice = near if near.endswith("?") else f"See '{parser.prog} --help'."
        raise EegtermError(f"{parser.prog.split()[-1]} does not take '{unknown[0]}'", advice)
    parsed.command, parsed.labels = command, options.labels
    return parsed


def options_of(command: str) -> Options:
    listing = "\n".join(f"  {name:12}{entry.text}" for name, entry in COMMANDS.items())
    parser = _Parser(
        prog="eegterm" if command == "live" else f"eegterm {command}",
        usage="eegterm [COMMAND] [options]" if command == "live" else None,
        description=f"{_DESCRIPTION}\n\ncommands:\n{listing}" if command == "live" else COMMANDS[command].text,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
        add_help=False,
    )
    options = Options(parser)
    options.add("-h --help", argparse.SUPPRESS, "", "show this help", action=_Print, const=parser.format_help)
    options.add("--version", argparse.SUPPRESS, "", "show the version", action=_Print, const=_version)
    options.add("--config", "config", "FILE", "a TOML file, or a preset: cyton, ganglion, muse, stage, ssh")
    COMMANDS[command].add_options(options)
    return options


class _Print(argparse.Action):
    def __init__(self, *arguments: Any, **more: Any) -> None:
        more["nargs"] = 0
        super().__init__(*arguments, **more)

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        print(self.const(), end="")
        parser.exit()


def _version() -> str:
    return f"eegterm {__version__}\n"
