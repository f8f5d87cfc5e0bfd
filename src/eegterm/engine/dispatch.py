"""Taking each command to the part of the engine that it is for."""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from msgspec.structs import replace

from eegterm.config.settings import SourceSettings
from eegterm.core.converters import CYTON_GAINS
from eegterm.core.errors import EegtermError, explain
from eegterm.core.steps import cycled
from eegterm.core.system import debugging
from eegterm.engine import commands
from eegterm.engine.commands import Command, Toggle
from eegterm.outputs.osc import OscOutput

if TYPE_CHECKING:
    from eegterm.engine.engine import Engine


def dispatch(engine: "Engine", command: Command | Callable[[], None]) -> None:
    """A command that fails gives a notice, and never ends the show."""
    try:
        if callable(command):
            command()
        else:
            _apply(engine, command)
    except Exception as failure:
        error = explain(failure)
        if isinstance(command, Toggle) and command.what == "record":
            engine.notices.error("recording", f"NOT RECORDING: {error}")
        elif error is failure:
            engine.notices.info("command", error.sentence)
        elif debugging():
            raise
        else:
            engine.notices.error("command", error.sentence)


def _apply(engine: "Engine", command: Command) -> None:
    connection, desk, session = engine.connection, engine.desk, engine.session
    match command:
        case commands.Quit():
            engine.stop()
        case Toggle(what="osc", on=on):
            if on != bool(desk.osc_targets):
                desk.toggle_osc()
        case commands.SendOsc():
            threading.Thread(target=_retarget, args=(engine, command.targets), daemon=True).start()
        case Toggle(what="record", on=on):
            _switch_recording(engine, desk.recording != "on" if on is None else on)
        case commands.Game():
            engine.games.apply(command)
        case commands.Calibrate(kind=kind) if engine.games.playing and not engine.settings.mappings:
            engine.games.apply(commands.Game(kind))
        case commands.Calibrate():
            engine.mapper.calibrate(command.kind, command.mapping)
        case commands.Tweak():
            engine.mapper.tweak(command.mapping, command.setting, command.by)
        case commands.ResetEntrainment():
            desk.entrainment.reset()
        case Toggle(what="face", on=on):
            engine.camera.switch(on)
        case Toggle(what="pause"):
            connection.toggle_pause()
        case commands.Connect(source=text):
            # Names, rate and gain belong to a device. They stay only for the ones they were given for.
            known = (connection.settings, engine.settings.source)
            connection.change(next((s for s in known if s.input == text), SourceSettings(input=text)))
        case commands.Adjust(what="gain"):
            if not connection.source.has_gain:
                raise EegtermError(f"{connection.source.label} has no gain to set")
            gain = cycled(CYTON_GAINS, connection.wanted.gain or CYTON_GAINS[0], command.by)
            connection.change(replace(connection.settings, gain=float(gain)))
            engine.notices.info("command", f"Gain {gain}")
        case commands.Dismiss():
            engine.notices.clear_all()
        case _ if session and session.pipeline.count:
            session.apply(command)
        case commands.Played():
            pass
        case _:
            raise EegtermError("there is no signal yet")


def _switch_recording(engine: "Engine", on: bool) -> None:
    if not on:
        engine.desk.stop_recording()
    elif engine.connection.state == "ended":
        raise EegtermError("the file has ended")
    elif engine.desk.recording != "on":
        engine.desk.record()


def _retarget(engine: "Engine", targets: tuple[str, ...]) -> None:
    """On a thread of its own, which may wait for a name server."""
    try:
        output = OscOutput(replace(engine.settings.osc, targets=targets), engine.notices)
    except EegtermError as error:
        engine.notices.warn("osc", f"OSC stays as it was: {error}")
    else:
        engine.submit(lambda: engine.desk.replace_osc(output, on=True))
