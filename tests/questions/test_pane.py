import asyncio
import dataclasses
import subprocess
import sys
import threading
from pathlib import Path

from textual import events

from eegterm.engine.ask_frames import FileFrames
from eegterm.outputs.store_rows import StoreReport
from eegterm.ui.ask_pane import AskPane
from eegterm.ui.explorer.app import ExplorerApp
from tests.questions.takes import record
from tests.support.llm import chunk, endpoint
from tests.support.rig import settings
from tests.support.screen import drive, text, update


async def asked(app, pilot, question, until):
    app.post_message(events.Paste(question))
    await pilot.pause()
    await pilot.press("enter")
    async with asyncio.timeout(30):
        while until not in text(app):
            await pilot.pause(0.02)
    return text(app)


def test_it_answers_from_the_screens_frames_and_keeps_keys_and_history_to_itself():
    async def script(app, pilot):
        await pilot.press("A", "q", "r", "backspace", "backspace")
        first = await asked(app, pilot, "[b]bar 2[/b]", "held by the screen")
        second = await asked(app, pilot, "which channel has most alpha", "highest at O")
        await pilot.press("escape")
        closed = text(app)
        await pilot.press("A", "pageup", "tab")
        return first, second, closed, text(app), list(app._engine.commands)

    first, second, closed, again, commands = drive(script, [update()])
    assert [word for word in ("[b]bar 2[/b]", "0:01.8-0:03.5", "rule-based", "Signal") if word not in first] == []
    assert ("[b]bar" in second, "Ask" in closed, "[b]bar" in again, commands) == (False, False, True, [])
    assert "which channel" in again.splitlines()[-2]


def test_it_answers_from_the_running_recordings_store_below_a_whole_dashboard():
    record()

    async def script(app, pilot):
        await pilot.press("A")
        shown = await asked(app, pilot, "how long is it", "stored in a.sqlite")
        await pilot.press("escape")
        await pilot.pause()
        return shown.splitlines(), text(app).splitlines()

    reported = dataclasses.replace(update(2), reports=(StoreReport(str(Path("a.sqlite").absolute())),))
    shown, closed = drive(script, [reported], size=(100, 48))
    assert ("8.0 s" in shown[26], "Ask" in shown[24], "quit" in shown[23], "quit" in closed[-1]) == (True,) * 4


def test_a_stream_shows_as_it_comes_and_escape_ends_it():
    async def script(app, pilot):
        await pilot.press("A")
        shown = await asked(app, pilot, "alpha?", "[red]so far")
        await pilot.press("escape", "A")
        return shown, text(app)

    with endpoint([chunk("[red]so far\x1b[2J"), threading.Event(), chunk("never")]) as server:
        shown, again = drive(script, [update()], ask_url=server.url, ask_model="tiny")
    assert ("tiny" in shown, "\x1b" in shown, "stopped" in again, "never" in again) == (True, False, True, False)


def test_a_failure_stays_in_the_pane():
    async def script(app, pilot):
        await pilot.press("A")
        return await asked(app, pilot, "alpha?", "HTTP 401")

    with endpoint([], 401) as server:
        assert "wants a key" in drive(script, [update()], ask_url=server.url)


def test_it_opens_over_the_explorer_too():
    record()

    async def main():
        config = settings()
        app, frames = ExplorerApp(config, ["a.bdf"], (), 44.1, False), FileFrames(config)
        async with app.run_test(size=(80, 24)) as pilot:
            await app.push_screen(AskPane(app.look, config.ask, lambda: frames.loader("a.bdf", "")))
            return await asked(app, pilot, "bar 2", "stored in a.sqlite")

    assert "Bar 2 is 0:02-0:04" in asyncio.run(main())


def test_nothing_of_it_is_loaded_before_it_is_needed():
    code = "import sys, eegterm.ui.app; print(*sys.modules); import eegterm.engine.desk; print(*sys.modules)"
    screen, both = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert ("eegterm.questions" in screen, "ui.ask" in screen, "sqlite3" in both) == (False,) * 3
