"""What a question asks for: which measures, where, when, and what about them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from eegterm.config.settings import BANDS
from eegterm.core.errors import EegtermError
from eegterm.core.stream import Event
from eegterm.files.regions import electrodes, find_regions
from eegterm.questions import periods
from eegterm.questions.frames import Take
from eegterm.questions.marked import Marked
from eegterm.questions.scanner import Scanner, literal
from eegterm.questions.series import Period, Place
from eegterm.questions.words import listed, shortened, stretch

LONGEST_QUESTION = 2000
_MOST = 8
_BAND = "|".join(BANDS)
_MEASURES = {
    **{band: f"{band}|{letter}" for band, letter in zip(BANDS, "δθαβγ", strict=True)},
    "engagement": r"engag\w*",
    "mouth": "mouth|face|facial",
    "smile": r"smil\w*|face|facial",
    "roll": r"roll|tilt\w*|face|facial",
}
_ASKS = {
    "clinical": r"diagnos\w*|epilep\w*|seizures?|adhd|autis\w*|depress\w*|dementia|alzheimer\w*|tumou?r|stroke|"
    r"concussion|disorders?|diseases?|ill(?:ness)?|sick|(?:un)?healthy|(?:ab)?normal|patholog\w*|medica\w*|"
    r"wrong with (?:me|my brain)|brain (?:ok|okay|fine)|(?:correct|ideal|optimal|right) (?:brain )?state",
    "mind": r"relax\w*|calm\w*|stress\w*|anxi\w*|drows\w*|sleep\w*|asleep|tired|mood|happy|meditat\w*|emotion\w*",
    "focus": r"(?:un)?focus\w*|concentrat\w*|attent\w*",
    "high": r"highest|max(?:imum|imal)?|peak\w*|strongest|most|greatest|largest|biggest|top|best|extremes?|"
    r"spik\w*|widest|(?:when|where)\b.*\b(?:high|strong)",
    "low": r"lowest|min(?:imum|imal)?|weakest|least|smallest|dips?|extremes?|(?:when|where)\b.*\b(?:low|weak)",
    "trend": r"trend\w*|slope|over time|ris(?:e|es|ing)|rose|fall\w*|fell|increas\w*|decreas\w*|chang\w*|drift\w*|"
    r"grow\w*|grew|declin\w*|drop\w*|(?:go|goes|going|went) (?:up|down)|evol\w*|develop\w*|stable|fad\w*",
    "channel": r"(?:which|what|best|top|each|every|per|by) (?:\w+ )?(?:channel|electrode|sensor)s?|where",
    "region": r"(?:which|what|each|every|per|by|compare) (?:\w+ )?(?:region|area|lobe|part of the head)s?",
    "bar": r"(?:which|what) (?:bar|measure)s?",
    "band": r"(?:which|what) (?:\w+ )?(?:band|rhythm|frequency|wave)s?|domina\w*|"
    r"(?:strongest|weakest) (?:band|rhythm)",
    "when": "when|what time",
    "markers": r"markers?|events?|annotations?|triggers?|labels?",
    "count": "how (?:many|often)",
    "quality": r"quality|art[ie]facts?|blink\w*|jaw|clench\w*|mov(?:e|ed|ement|ements)|nois\w*|clean|flagged|gaps?|"
    r"lost|(?:un)?usable|railed|(?:bad|dead|flat) (?:channel|electrode)s?|(?:channel|electrode)s? \w+ (?:bad|dead)",
    "facts": r"how long|duration|length|sampl\w* (?:rate|frequency)|how many (?:channels|frames|bars)|"
    r"(?:which|what) channels (?:are there|does|were recorded)|filter\w*",
    "overview": r"summar\w*|overview|describe|overall|what\b.*\bhappen\w*|going on|statistics|stats|"
    r"bands|power|tell me about (?:th\w+|it)|stands? out|how did it go|activity",
    "absolute": r"absolute|[µμu]v\S*|microvolts?",
}
_REGIONS = {
    "frontal": "front(?:al)?|forehead|anterior",
    "central": "central|motor|sensorimotor",
    "parietal": "parietal",
    "occipital": "occipital|posterior|back of (?:the|my) head|at the back|visual",
    "temporal_left": "left temporal|temporal[ _]left",
    "temporal_right": "right temporal|temporal[ _]right",
}
_ELECTRODE = r"(?:fp|af|fc|ft|cp|tp|po|[fcpot])(?:z|10|[1-9])|ch\d+"


@dataclass(frozen=True)
class Query:
    asks: frozenset[str]
    measures: list[str]
    places: list[Place]
    periods: list[Period]
    markers: list[Event]
    problems: list[str]


def checked(question: str) -> str:
    if not question.strip():
        raise EegtermError("the question is empty", 'Try "when was alpha highest?"')
    if len(question) > LONGEST_QUESTION:
        raise EegtermError(f"the question has {len(question):,} characters", f"The most is {LONGEST_QUESTION:,}.")
    return question.strip()


def understand(question: str, take: Take) -> Query:
    scanner, marked = Scanner(" ".join(question.split())), Marked(take)
    found = list(marked.by_label(scanner))
    found += marked.by_number(scanner)
    scanner.text = re.sub(
        r"(?i)before (?:and|vs\.?|versus) after ((?:bar )?[\d:.]+ ?[a-z]*)", r"before \1 after \1", scanner.text
    )
    for finder in (periods.by_bar, periods.by_part):
        found += finder(scanner, take)
    places = sorted(_channels(scanner, take))
    found += periods.by_clock(scanner, take)
    found += marked.by_words(scanner)
    found += periods.by_word(scanner, take)
    marked.unknown(scanner)
    places = sorted([*places, *_regions(scanner, take)])
    for match in scanner.take(_ELECTRODE):
        scanner.problem(_no_channel(match[0], take))
    ratios = scanner.take(
        rf"({_BAND}) ?(?:/|over|(?:to|-|:|-to-| )(?= ?\w+ ratio)) ?({_BAND})|ratio of ({_BAND}) to ({_BAND})"
    )
    measures = ["/".join(filter(None, match.groups())).lower() for match in ratios]
    measures += [measure for measure, pattern in _MEASURES.items() if scanner.has(pattern)]
    held = [_held(period, take, scanner) for _, period in sorted(found, key=lambda pair: pair[0])]
    return Query(
        frozenset(ask for ask, pattern in _ASKS.items() if scanner.has(pattern)),
        list(dict.fromkeys(measures))[:_MOST],
        list(dict.fromkeys(place for _, place in places))[:_MOST],
        list(dict.fromkeys(filter(None, held)))[:_MOST],
        marked.named,
        scanner.problems[:_MOST],
    )


def _held(period: Period, take: Take, scanner: Scanner) -> Period | None:
    spans = tuple(
        (max(start_s, take.start_s), min(end_s, take.end_s))
        for start_s, end_s in period.spans
        if (start_s < take.end_s and end_s > take.start_s) or take.start_s <= start_s == end_s <= take.end_s
    )
    if not spans:
        scanner.problem(f"Nothing is known of {period.name}: the frames cover {stretch(take.start_s, take.end_s)}.")
    return Period(period.name, spans) if spans else None


def _channels(scanner: Scanner, take: Take) -> Iterator[tuple[int, Place]]:
    names = take.info.names
    for row, name in sorted(enumerate(names), key=lambda pair: -len(pair[1])):
        vague = len(name) < 2 or not any(map(str.isalpha, name)) or name.lower() in _MEASURES
        for match in scanner.take(f"(?:(?:channel|electrode) ){'' if vague else '?'}{literal(name)}"):
            yield match.start(), Place(shortened(name), (row,))
    for match in scanner.take(r"(?:channel|electrode|ch)s? ?(\d{1,6}(?:(?:, ?| and )\d{1,6}(?![:.]\d))*)"):
        for number in map(int, re.findall(r"\d+", match[1])):
            if 1 <= number <= len(names):
                yield match.start(), Place(shortened(names[number - 1]), (number - 1,))
            else:
                scanner.problem(_no_channel(str(number), take))


def _regions(scanner: Scanner, take: Take) -> Iterator[tuple[int, Place]]:
    regions = find_regions(take.info, take.regions)
    patterns = {name: literal(name) for name in regions} | _REGIONS | {"temporal": "temporal"}
    regions.setdefault("temporal", [*regions.get("temporal_left", ()), *regions.get("temporal_right", ())])
    numbers = [named[1] if named else 0 for named in electrodes(take.info)]
    for side, odd in (("left", 1), ("right", 0)):
        regions.setdefault(side, [row for row, number in enumerate(numbers) if number and number % 2 == odd])
        patterns.setdefault(side, f"{side} (?:hemisphere|side)|on the {side}")
    for match in scanner.take(r"left (?:and|or|vs\.?|versus|with) right|hemispheres|asymmetr\w*"):
        if regions["left"] and regions["right"]:
            yield from ((match.start(), Place(side, tuple(regions[side]))) for side in ("left", "right"))
        else:
            scanner.problem("The channels' names do not tell left from right.")
    for name, pattern in patterns.items():
        for match in scanner.take(pattern):
            if rows := regions.get(name):
                yield match.start(), Place(shortened(name), tuple(rows))
            else:
                scanner.problem(
                    f"No channel is known to be {name}. Give 10-20 names with --names, or set [regions]."
                )


def _no_channel(name: str, take: Take) -> str:
    return f"There is no channel {name}. The channels are {listed(list(map(shortened, take.info.names)), 12)}."
