"""eegterm completion: a script for the shell, which asks this command again at each Tab."""

import argparse
import contextlib
import shlex
from collections.abc import Iterable
from typing import get_args

from eegterm.cli.options import COMMANDS
from eegterm.cli.parser import options_of

# Where there is no candidate, each shell falls back on file names.
_SCRIPTS = {
    "bash": """\
_eegterm() {
    local IFS=$'\\n'
    COMPREPLY=($(eegterm completion bash --line="${COMP_LINE:0:COMP_POINT}" 2>/dev/null))
}
complete -o default -F _eegterm eegterm""",
    "zsh": """\
#compdef eegterm
_eegterm() {
    local -a found
    found=(${(f)"$(eegterm completion zsh --line="${words[1,CURRENT]}" 2>/dev/null)"})
    compset -P '--*='
    compadd -a found || _files
}
if [[ $funcstack[1] == _eegterm ]]; then _eegterm; else compdef _eegterm eegterm; fi""",
    "fish": """\
function __eegterm
    eegterm completion fish --line=(commandline -cp | string collect) 2>/dev/null
end
complete -c eegterm -f -n 'count (__eegterm) >/dev/null' -a '(__eegterm)'""",
}
_WORDS = {
    "source.input": "demo synthetic cyton daisy ganglion muse-2 muse-s udp lsl serial",
    "source.units": "uV nV mV V",
    "tempo.input": "midi midi-tcp link osc ableton",
    "tempo.timebase": "samples computer",
    "filters.notch": "50 60 auto off",
    "power": "absolute relative db",
    "to": "csv edf bdf json midi regions",
}


def run(options: argparse.Namespace) -> int:
    if options.line is None:
        print(_SCRIPTS[options.shell])
        return 0
    with contextlib.suppress(ValueError):  # An open quote is the start of a file's name.
        *before, word = shlex.split(f"{options.line}\0")[1:]
        flag, equals, word = word[:-1].rpartition("=") if word.startswith("--") else ("", "", word[:-1])
        for candidate in _candidates(before + [flag] * bool(equals), word):
            if candidate.startswith(word):
                print((flag + equals) * (options.shell == "fish") + candidate)
    return 0


def _candidates(before: list[str], word: str) -> Iterable[str]:
    if not (before or word.startswith("-")):
        return COMMANDS
    command = before[0] if before and before[0] in COMMANDS else "live"
    options = options_of(command)
    if word.startswith("-"):
        return sorted({flag for flag in options.flags if flag.startswith("--")})
    if before == ["completion"]:
        return _SCRIPTS
    return _values(options.values.get(before[-1], ""))


def _values(dest: str) -> Iterable[str]:
    from eegterm.config.games import GameName
    from eegterm.config.settings import BANDS, GlyphSet
    from eegterm.config.toml import shipped

    known: dict[str, Iterable[str]] = {
        "config": shipped("configs"),
        "screen.theme": shipped("themes"),
        "screen.glyphs": get_args(GlyphSet),
        "games.play": get_args(GameName),
        "filters.band": BANDS,
    }
    return known.get(dest) or _WORDS.get(dest, "").split()
