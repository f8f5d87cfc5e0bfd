"""The local answer: which figures a question gets."""

import itertools

from eegterm.config.settings import BANDS
from eegterm.core.text import counted
from eegterm.files.regions import find_regions
from eegterm.questions import facts
from eegterm.questions.figures import Figures
from eegterm.questions.frames import FACE_VALUES, Take
from eegterm.questions.marked import Marked
from eegterm.questions.query import Query, understand
from eegterm.questions.series import Period, Place, everywhere, throughout
from eegterm.questions.words import shortened, stretch

BYLINE = "Local rule-based summary, not a language model"
EXAMPLES = (
    ("Statistics", "how much occipital alpha was there?"),
    ("Trends", "did engagement rise?"),
    ("Extremes", "when was alpha highest?  which channel has most beta?"),
    ("Look-ups", "what happened at 1:15?  theta in bars 4 to 8"),
    ("Comparisons", "compare the first and second half"),
    ("And", "markers, focus, artefacts, smile, mouth, roll"),
)
_NO_DIAGNOSIS = (
    "eegterm is an instrument for art and research. It cannot diagnose anything, and no brain state is "
    "the correct one. A question about health is one for a clinician."
)
_NO_MIND_READING = "Band power does not say how someone felt. This is what was measured."
_MOST_CASES = 12


def local_answer(question: str, take: Take) -> str:
    lines = look_up(understand(question, take), take)
    if not lines:
        examples = [f"  {kind:13}{example}" for kind, example in EXAMPLES]
        lines = ["The rules do not understand that question. They can answer:", *examples]
    return "\n".join(lines)


def look_up(query: Query, take: Take) -> list[str]:
    """Empty if nothing was understood."""
    asks, periods = query.asks, query.periods or [throughout(take)]
    if "clinical" in asks:
        return [_NO_DIAGNOSIS]
    lines = list(query.problems)
    if lines and not (query.periods or query.places):
        return lines
    faceless = not len(take.faces) and bool(set(query.measures) & set(FACE_VALUES))
    measures = [measure for measure in query.measures if len(take.faces) or measure not in FACE_VALUES]
    lines += ["There are no face values: they are kept only while recording with the camera on."] * faceless
    lines += [_NO_MIND_READING] * ("mind" in asks)
    told = len(lines)
    if "focus" in asks:
        lines += [line for period in periods for line in facts.focus(take, period)]
        measures = measures or ["engagement"]
    if "quality" in asks:
        lines += [line for period in periods for line in facts.quality(take, period)]
    if "facts" in asks and not measures and len(lines) == told:
        lines += [facts.extent(take), facts.channels(take)]
    dating = query.markers and asks & {"when", "count"} and not asks & {"overview", "band", "focus", "quality"}
    if not query.measures and (dating or "markers" in asks):
        within = [event for period in query.periods for event in facts.markers_in(take, period)]
        lines += facts.markers(query.markers or (within if query.periods else take.markers))
    # A superlative alone, as in "the best pizza", is not about the signal.
    understood = query.places or query.periods or asks & {"mind", "overview", "band", "trend", "region"}
    if measures or ((understood or asks >= {"high", "low"}) and len(lines) == told and not faceless):
        lines += _measured(query, measures, take)
    return lines


def _measured(query: Query, named: list[str], take: Take) -> list[str]:
    asks, figures = query.asks, Figures(take, "absolute" in query.asks)
    places, periods = query.places or [everywhere(take)], query.periods or [throughout(take)]
    measures = named or list(BANDS)
    ends = [high for high, ask in ((True, "high"), (False, "low")) if ask in asks]
    cases = list(itertools.product(measures, places, periods))[:_MOST_CASES]
    if "markers" in asks and not query.periods and take.markers:
        periods = _by_marker(take)
    elif "band" in asks and not named:
        pairs = list(itertools.product(places, periods))[:_MOST_CASES]
        return [line for pair in pairs for line in figures.ranked_bands(*pair, "low" not in asks)]
    elif "bar" in asks:
        return [line for case in cases for high in ends or [True] for line in figures.ranked_bars(*case, high)]
    elif asks & {"channel", "region"} and not set(measures) & set(FACE_VALUES):
        if not (rivals := _rivals(query, take)):
            return ["No channel is known to lie in a region. Give 10-20 names with --names, or set [regions]."]
        wanted = list(itertools.product(measures, periods, ends or [True]))[:_MOST_CASES]
        return [line for m, period, high in wanted for line in figures.ranked_places(m, rivals, period, high)]
    elif (ends or ("when" in asks and named and not query.periods and "trend" not in asks)) and (
        "when" in asks or len(places) == len(periods) == 1
    ):
        return [line for case in cases for high in ends or [True] for line in figures.extreme(*case, high)]
    elif "trend" in asks and len(periods) == 1 and not query.markers:
        return [line for case in cases for line in figures.trend(*case)]
    if not named:
        measures += ["engagement"]
    faces = list(FACE_VALUES) * (not named and len(take.faces) > 0)
    if len(places) > 1 or len(periods) > 1:
        return figures.comparison(measures, places[: max(2, _MOST_CASES // len(periods))], periods)
    if not query.periods:
        lines = figures.statistics(measures + faces, places[0], periods[0])
        return lines if named else [facts.extent(take), *lines, facts.quality(take, periods[0])[0]]
    return _one_period(figures, measures, faces, places, periods[0])


def _one_period(
    figures: Figures, measures: list[str], faces: list[str], places: list[Place], period: Period
) -> list[str]:
    take, (start_s, end_s) = figures.take, period.spans[0]
    lines = figures.comparison(measures, places, [period, throughout(take)])
    values = [f"{face} {s.show(s.mean())}" for face in faces if (s := figures.series(face, places[0], period))]
    lines += [f"Face: {', '.join(values)}."] * bool(values)
    name = period.name[0].upper() + period.name[1:]
    if len(period.spans) > 1:
        seconds = sum(end - start for start, end in period.spans)
        return [f"{name}: {counted(len(period.spans), 'span')}, {seconds:.1f} s in all.", *lines]
    if start_s == end_s:
        return [
            f"At {name}{facts.bar_at(take, start_s)}, from the nearest frame.",
            *lines,
            *facts.surroundings(take, period),
        ]
    head = [f"{name} is {stretch(start_s, end_s)}."] * (name != stretch(start_s, end_s))
    return [*head, *lines, *facts.surroundings(take, period)]


def _rivals(query: Query, take: Take) -> list[Place]:
    if len(query.places) > 1:
        return query.places
    if "region" in query.asks:
        return [Place(shortened(name), tuple(rows)) for name, rows in find_regions(take.info, take.regions).items()]
    rows = query.places[0].rows if query.places else range(len(take.info.channels))
    return [Place(shortened(take.info.channels[row].name), (row,)) for row in rows]


def _by_marker(take: Take) -> list[Period]:
    marked = Marked(take)
    commonest = sorted(marked.labels.items(), key=lambda pair: -len(pair[1]))[:_MOST_CASES]
    periods = [Period(f"during '{shortened(label)}'", tuple(map(marked.during, at))) for label, at in commonest]
    return [*periods, throughout(take)]
