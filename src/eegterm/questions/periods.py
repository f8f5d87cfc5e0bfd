"""The times that a question names by clock, by bar or as a part of the whole."""

import re
from collections.abc import Iterator

from eegterm.questions.frames import Take
from eegterm.questions.scanner import Scanner
from eegterm.questions.series import Period, Span
from eegterm.questions.words import moment, stretch

Found = tuple[int, Period]
"""With its place in the question."""

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
ORDINAL = rf"{'|'.join(ORDINALS)}|\d{{1,6}}(?:st|nd|rd|th)|last|final"
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
_WORDS = {word: count for count, word in enumerate(_COUNTS, 1)} | {"fifteen": 15, "twenty": 20, "thirty": 30}
_WHOLE = rf"(?:\d{{1,9}}|(?:{'|'.join(_WORDS)})\b)"
_NUMBER = rf"(?:\d{{1,9}}\.\d+|{_WHOLE})"
_UNIT = r"(?:hours?|h|minutes?|mins?|m|seconds?|secs?|s)"
_TIME = rf"(?:\d{{1,4}}(?::\d\d){{1,2}}(?:\.\d+)?|(?:{_NUMBER} ?{_UNIT}\b ?){{0,2}}{_NUMBER} ?{_UNIT})"
_TO = r" ?(?:-|–|to|through|until|till) ?"
_BAR = r"(?:bar|measure)s? ?(?:number |no\.? |#)?"
_SIDE = r"(?:(before|until|till|up to|after|since|from) )?"
_PARTS = {"half": 2, "halves": 2, "third": 3, "thirds": 3, "quarter": 4, "quarters": 4}


def ordinal(word: str, count: int) -> int:
    """From 0."""
    word = word.lower()
    return (
        count - 1 if word in ("last", "final") else ORDINALS.index(word) if word in ORDINALS else int(word[:-2]) - 1
    )


def bar_spans(take: Take) -> list[tuple[int, Span]]:
    ends_s = [time_s for time_s, _ in take.bars[1:]] + [take.end_s]
    return [
        (bar, (time_s, end_s)) for (time_s, bar), end_s in zip(take.bars, ends_s, strict=False) if end_s > time_s
    ]


def sides(take: Take, side: str | None, name: str, span: Span) -> Period | None:
    """What lies before or after a span, if `side` asks for that."""
    match (side or "").lower():
        case "before" | "until" | "till" | "up to":
            return Period(f"before {name}", ((take.start_s, span[0]),))
        case "after":
            return Period(f"after {name}", ((span[1], take.end_s),))
        case "since" | "from":
            return Period(f"from {name} on", ((span[0], take.end_s),))
    return None


def by_bar(scanner: Scanner, take: Take) -> Iterator[Found]:
    bars = bar_spans(take)

    def period(first: int, last: int) -> Period | None:
        name = f"bar {first}" if first == last else f"bars {first}-{last}"
        spans: list[Span] = []
        for bar, (start_s, end_s) in bars:
            if first <= bar <= last:
                spans.append((spans.pop()[0] if spans and spans[-1][1] == start_s else start_s, end_s))
        if spans:
            return Period(name, tuple(spans))
        numbers = [bar for bar, _ in bars]
        held = f"the bars run from {min(numbers)} to {max(numbers)}" if bars else "there are no bar lines"
        scanner.problem(f"There {'is' if first == last else 'are'} no {name}: {held}.")
        return None

    for pattern in (
        rf"between {_BAR}({_WHOLE}) and (?:{_BAR})?({_WHOLE})",
        rf"{_BAR}({_WHOLE}){_TO}(?:{_BAR})?({_WHOLE})",
    ):
        for match in scanner.take(pattern):
            if found := period(*sorted(int(_number(text)) for text in match.groups())):
                yield match.start(), found
    for match in scanner.take(rf"(first|last|final) ({_WHOLE}) bars"):
        count = max(1, int(_number(match[2])))
        chosen = [bar for bar, _ in (bars[:count] if match[1].lower() == "first" else bars[-count:])] or [1]
        if found := period(min(chosen), max(chosen)):
            yield match.start(), found
    for match in scanner.take(rf"({ORDINAL}) (?:bar|measure)"):
        number = bars[-1][0] if bars and match[1].lower() in ("last", "final") else ordinal(match[1], 1) + 1
        if found := period(number, number):
            yield match.start(), found
    for match in scanner.take(rf"{_SIDE}{_BAR}({_WHOLE}(?:(?:, ?| and | vs\.? | with ){_WHOLE}(?![:\d]))*)"):
        for text in re.findall(rf"\b{_WHOLE}\b", match[2].lower()):
            if found := period(int(_number(text)), int(_number(text))):
                yield match.start(), sides(take, match[1], found.name, found.spans[0]) or found


def by_part(scanner: Scanner, take: Take) -> Iterator[Found]:
    def part(index: int, count: int) -> tuple[Span]:
        length_s = (take.end_s - take.start_s) / count
        return ((take.start_s + index * length_s, take.start_s + (index + 1) * length_s),)

    pair = rf"(?:({ORDINAL}) (?:and|vs\.?|versus|with|to|or|than) (?:the )?)?"
    for match in scanner.take(rf"{pair}({ORDINAL}) ({'|'.join(_PARTS)})"):
        count = _PARTS[match[3].lower()]
        noun = next(word for word in _PARTS if _PARTS[word] == count)
        for index in (ordinal(word, count) for word in match.group(1, 2) if word):
            if 0 <= index < count:
                yield match.start(), Period(f"the {ORDINALS[index]} {noun}", part(index, count))
    for match in scanner.take("halves|thirds|quarters"):
        count = _PARTS[match[0].lower()]
        noun = next(word for word in _PARTS if _PARTS[word] == count)
        yield from ((match.start(), Period(f"the {ORDINALS[n]} {noun}", part(n, count))) for n in range(count))
    for match in scanner.take(rf"(first|opening|last|final|past) (?:({_NUMBER}) ?)?({_UNIT})"):
        length_s = _seconds(f"{match[2] or 1} {match[3]}")
        first = match[1].lower() in ("first", "opening")
        span = (take.start_s, take.start_s + length_s) if first else (take.end_s - length_s, take.end_s)
        yield match.start(), Period(f"the {'first' if first else 'last'} {length_s:g} s", (span,))
    for match in scanner.take(rf"({ORDINAL}) minute|minute ({_WHOLE})"):
        index = ordinal(match[1], 1) if match[1] else int(_number(match[2])) - 1
        yield match.start(), Period(f"minute {index + 1}", ((60.0 * index, 60.0 * index + 60),))


def by_clock(scanner: Scanner, take: Take) -> Iterator[Found]:
    either = f"{_TIME}|{_NUMBER}"
    for pattern in (rf"between ({either}) and ({_TIME})", rf"({either}){_TO}({_TIME})"):
        for match in scanner.take(pattern):
            unit = re.search(rf"{_UNIT}$", match[2].lower())
            bare = re.fullmatch(_NUMBER, match[1].lower())
            start_s, end_s = sorted(
                (_seconds(f"{match[1]} {unit[0]}" if bare and unit else match[1]), _seconds(match[2]))
            )
            yield match.start(), Period(stretch(start_s, end_s), ((start_s, end_s),))
    bare_seconds = r"(?:(before|after|since)|at|around|second) (?:t ?= ?)?(\d{1,9}(?:\.\d+)?)(?! ?hz|[.:-]\d)()"
    for pattern in (rf"{_SIDE}({_TIME})( ago)?", bare_seconds):
        for match in scanner.take(pattern):
            time_s = take.end_s - _seconds(match[2]) if match[3] else _seconds(match[2])
            span = (time_s, time_s)
            yield match.start(), sides(take, match[1], moment(time_s), span) or Period(moment(time_s), (span,))


def by_word(scanner: Scanner, take: Take) -> Iterator[Found]:
    fifth_s = (take.end_s - take.start_s) / 5
    for name, pattern, span in (
        ("the start", "(?:the|and) (?:start|beginning)|at first|early on", (take.start_s, take.start_s + fifth_s)),
        ("the middle", "the middle", (take.start_s + 2 * fifth_s, take.start_s + 3 * fifth_s)),
        ("the end", "(?:the|and|vs|versus) end", (take.end_s - fifth_s, take.end_s)),
        ("the last 5 s", "now|currently|at the moment", (take.end_s - 5, take.end_s)),
    ):
        if name == "the start" and scanner.has("(?:start|beginning) (?:and|vs|versus) end"):
            pattern = "start|beginning"
        for match in scanner.take(pattern):
            yield match.start(), Period(name, (span,))


def _number(text: str) -> float:
    return _WORDS.get(text.lower()) or float(text)


def _seconds(text: str) -> float:
    if ":" in text:
        return sum(float(part) * 60.0**power for power, part in enumerate(reversed(text.split(":"))))
    parts = re.findall(rf"({_NUMBER}) ?({_UNIT})?\b", text.lower())
    return sum(_number(number) * {"h": 3600, "m": 60}.get(unit[:1], 1) for number, unit in parts)
