import pytest

from eegterm.feedback.games.base import Senses
from eegterm.feedback.games.flow import RING_EVERY, Flow, ring_across
from eegterm.feedback.games.garden import Garden
from eegterm.feedback.games.harmony import Harmony


def played(game, seconds, *levels, step_s=0.05, **more):
    for _ in range(round(seconds / step_s)):
        game.step(Senses(levels, **more), step_s)
    return game.state


def test_sustained_alpha_grows_more_than_the_same_alpha_in_bursts():
    bursts = Garden()
    for _ in range(20):
        played(bursts, 0.5, 1, 0)
        played(bursts, 1.5, 0, 0)
    steady, bare = Garden(), Garden().state.grown
    played(steady, 10, 1, 0)
    assert played(steady, 30, 0, 0).grown - bare > 3 * (bursts.state.grown - bare) > 0


def test_beta_wilts_but_never_kills_and_the_garden_recovers():
    garden = Garden()
    lush = played(garden, 30, 1, 0.5)
    wilted = played(garden, 10, 0, 1)
    assert (lush.wilt, round(wilted.wilt, 2)) == (0, 1)
    assert wilted.grown < lush.grown
    assert played(garden, 300, 0, 1).plants == Garden().state.plants
    assert played(garden, 40, 1, 0).grown > lush.grown


def test_nothing_grows_or_wilts_on_a_held_signal():
    garden = Garden()
    assert played(garden, 10, 1, 0).plants == played(garden, 30, 1, 1, held=True).plants


def test_a_smile_adds_two_flowers_a_second():
    garden = Garden()
    assert played(garden, 2, 0, 0, smile=0.3).flowers == 0
    assert played(garden, 2.9, 0, 0, smile=0.9).flowers == 6
    assert played(garden, 2, 0, 0).flowers == 6


def test_the_games_do_not_depend_on_the_frame_rate():
    slow, fast = (played(Garden(), 20, 0.9, 0.7, step_s=step_s).grown for step_s in (0.2, 0.01))
    assert slow == pytest.approx(fast, rel=0.02)
    slow, fast = (played(Flow(), 20, 0.5, step_s=step_s).distance for step_s in (0.2, 0.01))
    assert slow == pytest.approx(fast)


def test_beta_moves_the_particle_and_an_open_mouth_boosts():
    resting, moving, boosted = played(Flow(), 5, 0), played(Flow(), 5, 1), played(Flow(), 5, 1, mouth=0.8)
    assert 0 < 10 * resting.distance < moving.distance < boosted.distance / 2


def test_a_boost_by_key_wears_off():
    flow = Flow()
    flow.press("up")
    assert [played(flow, 1, 0.5).boosting for _ in range(2)] == [True, False]


@pytest.mark.parametrize("by", ["keys", "roll"])
def test_every_ring_can_be_reached(by):
    flow = Flow()
    while (state := flow.state).distance < 30 * RING_EVERY:
        goal = ring_across(int(state.distance / RING_EVERY) + 1)
        if by == "keys" and abs(goal - state.aim) > 0.15:
            flow.press("right" if goal > state.aim else "left")
        played(flow, 0.2, 1, roll=0.6 * goal * (by == "roll"))
    assert flow.state.rings == 30


def test_missing_rings_costs_nothing():
    wide, straight = played(Flow(), 20, 1, roll=1), played(Flow(), 20, 1)
    assert (wide.across, wide.distance) == (pytest.approx(1), straight.distance)
    assert wide.rings < straight.rings


def spelled(chord):
    return " ".join("C C# D Eb E F F# G Ab A Bb B".split()[pitch % 12] for _, pitch in chord.voices)  # noqa: SIM905


@pytest.mark.parametrize(
    ("levels", "mood", "first", "second"),
    [
        ((0.2, 0.2, 0.9, 0.1, 0.1), "major", "C E G", "F A C"),
        ((0.2, 0.2, 0.9, 0.5, 0.5), "major", "C E G B D", "F A C E G"),
        ((0.2, 0.2, 0.9, 0.5, 0.8), "major", "C E G B D A", "F A C E G D"),
        ((0.9, 0.7, 0.3, 0.5, 0.1), "minor", "A C E G", "D F A C"),
        ((0.1, 0.1, 0.2, 0.9, 0.4), "dissonant", "B D F Ab C", "Ab B D F A"),
    ],
)
def test_the_bands_spell_the_chord(levels, mood, first, second):
    state = played(Harmony(), 0.05, *levels)
    assert (state.mood, spelled(state.chord(1)), spelled(state.chord(2))) == (mood, first, second)
    assert [voice.band for voice in state.chord(1).voices][:5] == [0, 1, 2, 3, 4][: len(first.split())]


def test_a_near_tie_keeps_the_mood_and_the_arrows_change_key():
    harmony = Harmony()
    played(harmony, 0.05, 0.9, 0.9, 0.5, 0, 0)
    harmony.press("left")
    harmony.press("left")
    assert spelled(played(harmony, 0.05, 0.5, 0.5, 0.53, 0, 0).chord(1)) == "G Bb D"
