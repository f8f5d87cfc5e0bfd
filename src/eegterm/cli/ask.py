"""eegterm ask: a question about a recording."""

import argparse
import dataclasses
import json
import sys
from collections.abc import Iterator

from msgspec.structs import replace

from eegterm.cli.common import origin_of, print_notices
from eegterm.cli.progress import Progress
from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.text import printable
from eegterm.engine.ask_frames import load_take
from eegterm.files.regions import select_rows
from eegterm.files.select import open_location
from eegterm.questions.context import messages
from eegterm.questions.endpoint import Endpoint, request_body
from eegterm.questions.frames import Take
from eegterm.questions.query import checked
from eegterm.questions.rules import BYLINE, local_answer
from eegterm.questions.secret import HIDDEN, KEY_VARIABLE
from eegterm.questions.series import summary
from eegterm.tempo.select import is_clock

_SHAPE_FRAMES = ("filters.", "source.units", "source.gain", "source.range_uv")


def run(options: argparse.Namespace) -> int:
    origin, notices = origin_of(options), Notices()
    settings, question = origin.load(), checked(options.question)
    if "tempo.input" in origin.overrides and is_clock(settings.tempo):
        raise EegtermError(
            f"a file cannot be cut by the live clock '{settings.tempo.input}'",
            "Give --tempo a number or a MIDI file.",
        )
    endpoint = Endpoint(settings.ask) if settings.ask.url else None
    if endpoint is None and (options.dry_run or settings.ask.model):
        notices.warn("url", "No endpoint is set, so nothing is sent. Give one with --url or ask.url.")
    if endpoint and endpoint.exposes_key:
        notices.warn("url", f"{KEY_VARIABLE} goes to {endpoint.host} unencrypted. Use https if it offers that.")
    take = _load(options, settings, notices, any(key.startswith(_SHAPE_FRAMES) for key in origin.overrides))
    print_notices(notices)
    result: dict[str, object]
    if options.dry_run:
        result = _dry_run(endpoint, request_body(settings.ask, messages(question, take)), options.json)
    elif endpoint:
        reply = endpoint.stream(request_body(settings.ask, messages(question, take)))
        result = {"answer": "".join(reply if options.json else _echoed(reply)), "answered_by": "model"}
    else:
        answer = (
            f"{local_answer(question, take)}\n\n{BYLINE}. Frames {printable(f'{take.origin} ({take.filters})')}."
        )
        result = {"answer": answer, "answered_by": "rules"}
        if not options.json:
            print(answer)
    if options.json:
        about = {"frames": len(take.frames), "flagged": int(take.frames.flagged.sum()), "filters": take.filters}
        numbers = summary(take, range(len(take.info.channels)))
        print(json.dumps(result | about | {"origin": take.origin, "summary": numbers}, allow_nan=False))
    return 0


def _load(options: argparse.Namespace, settings: Settings, notices: Notices, afresh: bool) -> Take:
    with open_location(options.file, settings.source, notices) as recording, Progress(1, shown=True) as progress:
        progress.begin(recording.path.name)
        take = load_take(recording, settings, notices, afresh, progress.reach)
    if not options.channels:
        return take
    rows = select_rows(take.info, options.channels, settings.regions)
    frames = dataclasses.replace(take.frames, power=take.frames.power[:, rows], usable=take.frames.usable[:, rows])
    info = replace(take.info, channels=tuple(take.info.channels[row] for row in rows))
    return dataclasses.replace(take, info=info, frames=frames)


def _dry_run(endpoint: Endpoint | None, body: str, as_json: bool) -> dict[str, object]:
    headers = endpoint.headers(body, HIDDEN) if endpoint else {}
    if not as_json:
        if endpoint:
            lines = [f"POST {endpoint.url}", *(f"{name}: {value}" for name, value in headers.items())]
            print(*map(printable, lines), "", sep="\n", file=sys.stderr)
        print(body)
    request = {"url": endpoint and endpoint.url, "headers": headers, "body": json.loads(body)}
    return {"answer": "", "answered_by": None, "request": request}


def _echoed(pieces: Iterator[str]) -> Iterator[str]:
    """The last line is ended however the stream ends, so that an error starts on its own."""
    piece = "\n"
    try:
        for piece in pieces:
            print(piece, end="", flush=True)
            yield piece
    finally:
        if not piece.endswith("\n"):
            print(flush=True)
