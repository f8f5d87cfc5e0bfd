"""What the commands share."""

import argparse
import sys

from eegterm.config.load import Origin
from eegterm.config.settings import Settings
from eegterm.core.notices import Notices
from eegterm.core.text import printable


def settings_from(options: argparse.Namespace) -> Settings:
    return origin_of(options).load()


def origin_of(options: argparse.Namespace) -> Origin:
    given = {key: value for key, value in vars(options).items() if "." in key and value is not None}
    given |= {key: dict(given[key]) for key in ("source.board", "remote.midi") if key in given}
    implied: dict[str, object] = {}
    if getattr(options, "no_filter", None):
        implied |= {"filters.bandpass": False, "filters.notch": "off", "filters.car": False}
    if "face.input" in given:
        implied["face.start"] = True
        if not given["face.input"]:
            del given["face.input"]
    if "games.play" in given:
        implied["screen.view"] = "games"
    if "filters.band" in given:
        implied["filters.bandpass"] = True
    return Origin(options.config, implied | given, options.labels)


def print_notices(notices: Notices) -> None:
    for notice in notices.current():
        print(f"eegterm: {printable(notice.text)}", file=sys.stderr)
