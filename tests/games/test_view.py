import dataclasses
import functools

import pytest

from eegterm.engine.commands import Game
from eegterm.feedback.games.base import Senses
from eegterm.feedback.games.report import GameReport, Gauge, Sound
from eegterm.feedback.mapper import Guidance
from eegterm.outputs.games import RULES
from eegterm.ui.actions import dashboard_keymap
from eegterm.ui.games.view import game_body
from eegterm.ui.lines import width_of
from eegterm.ui.theme import Styles, load_palette
from eegterm.ui.widgets.canvas import Look
from tests.support.screen import after, text, update

LEVELS = {"garden": (0.9, 0.3), "flow": (0.7,), "harmony": (0.3, 0.5, 0.9, 0.6, 0.4)}


@functools.cache
def report(name, levels=None, seconds=45, **face):
    game, levels = RULES[name](), levels or LEVELS[name]
    for _ in range(seconds * 4):
        game.step(Senses(levels, **face), 0.25)
    gauges = tuple(
        Gauge(*need[:2], level, "baseline", False) for need, level in zip(game.NEEDS, levels, strict=True)
    )
    sound = Sound((game.state.chord(1), game.state.chord(2)), True, "on", True) if name == "harmony" else None
    return GameReport(name, game.state, gauges, sound=sound)


def updates(shown):
    status = dataclasses.replace(update().status, game=shown.game)
    return [dataclasses.replace(update(), status=status, reports=(shown,))]


def lines(shown, size=(78, 18), glyphs="braille", colours=2**24):
    return game_body(
        shown, None, *size, Look(dashboard_keymap({}), Styles(load_palette("dark"), colours), glyphs)
    ).lines


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("garden", ["Alpha Garden", "baseline range", "% grown", "^ or smile: flower", "B baseline", "0 next"]),
        ("flow", ["Focus Flow", "<> or tilt: steer", "^ or mouth: boost", "rings", "70%"]),
        ("harmony", ["Harmony Maker", "Cmaj9 > Fmaj9", ">major", "S sound", "F3", "extensions"]),
    ],
)
def test_each_game_names_itself_and_its_keys_in_ascii(name, words):
    shown = after("0", updates(report(name)), look=text, screen_glyphs="ascii")
    assert [word for word in words if word not in shown] == []
    assert shown.isascii()


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("glyphs", ["braille", "block", "ascii"])
def test_the_picture_fills_any_size_exactly(name, glyphs):
    extreme = report(name, (1,) * len(LEVELS[name]), mouth=1, smile=1, roll=-1)
    guided = dataclasses.replace(report(name, seconds=0), guidance=Guidance("Rest", 1, 2))
    for width, height in ((58, 12), (78, 18), (161, 43)):
        for shown in (extreme, guided):
            drawn = lines(shown, (width, height), glyphs)
            assert [width_of(line) for line in drawn] == [width] * height


def test_more_alpha_shows_more_green_and_beta_browns_it():
    def cells(levels, *styles):
        spans = [span for line in lines(report("garden", levels))[1:-2] for span in line]
        return sum(len(part.replace(" ", "")) for part, style in spans if style in styles)

    green = ("good", "theta", "trace1")
    assert cells((1, 0), *green) > 8 * cells((0.2, 0), *green) > 0
    assert cells((1, 0), "beta") == 0
    assert cells((1, 0.85), "beta") > cells((1, 0.85), *green)


def test_keys_that_are_down_show_without_colour():
    bottom = "".join(part for part, _ in lines(report("harmony"), colours=0)[-3])
    assert (bottom.split().count("██"), bottom.split().count("░░")) == (5, 21)


def test_keys_reach_the_game_only_in_its_view():
    keys = "left up 0 0 left right up B K S R 1 left up 0 J"
    commands = after(keys, look=lambda app: list(app._engine.commands))
    sent = " ".join(command.what for command in commands if isinstance(command, Game))
    assert sent == "play next left right up baseline learn sound restart leave play leave"
