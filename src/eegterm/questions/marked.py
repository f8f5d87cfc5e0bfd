"""The times that a question names by marker."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

from eegterm.config.settings import BANDS
from eegterm.core.stream import Event
from eegterm.questions.frames import FACE_VALUES, Take
from eegterm.questions.periods import ORDINAL, Found, ordinal
from eegterm.questions.scanner import Scanner, literal
from eegterm.questions.series import Period, Span
from eegterm.questions.words import listed, shortened

_SIDE = (
    r"(?:(before (?:and|vs\.?|versus) after|before|until|after|following|since|during|around|between) )?(?:the )?"
)
_NOUN = r"(?:marker|event|trigger|label) "
_NOT_A_TIME = r"(?!(?<=\d)(?:[:.]\d| ?(?:s|sec\w*|min\w*)\b))"
_MEANINGFUL = {*BANDS, *FACE_VALUES, "engagement", "focus", "start", "end", "bar", "marker", "first", "last"}


class Marked:
    def __init__(self, take: Take) -> None:
        self._take = take
        self._times_s = [event.time_s for event in take.markers]
        self.labels: dict[str, list[Event]] = {}
        for event in take.markers:
            self.labels.setdefault(event.label, []).append(event)
        self.named: list[Event] = []
        """Those that the question has named."""

    def during(self, event: Event) -> Span:
        """A marker with no duration lasts until the next."""
        if event.duration_s > 0:
            return event.time_s, event.time_s + event.duration_s
        following = bisect_right(self._times_s, event.time_s)
        return event.time_s, self._times_s[following] if following < len(self._times_s) else self._take.end_s

    def by_label(self, scanner: Scanner) -> Iterator[Found]:
        taken = _MEANINGFUL | {name.lower() for name in self._take.info.names}
        squeezed = re.sub(r"[ _]", "", scanner.text.lower())
        opened: tuple[str, float] | None = None
        matches = []
        for label in sorted(self.labels, key=len, reverse=True):
            if re.sub(r"[\s_]", "", label.lower()) not in squeezed:
                continue
            # A label that could be a number, a channel or a band counts only where it is announced.
            vague = label.lower() in taken or len(label) < 2 or not any(map(str.isalpha, label))
            pattern = rf"{_SIDE}(?:({ORDINAL}) )?({_NOUN})?(['\"]?){literal(label)}{_NOT_A_TIME}['\"]?"
            for match in scanner.find(pattern):
                if not vague or match[1] or match[3] or match[4]:
                    scanner.drop(match)
                    matches.append((match, label))
        for match, label in sorted(matches, key=lambda pair: pair[0].start()):
            events, name = self.labels[label], f"'{shortened(label)}'"
            if match[2] and not (events := self._nth(scanner, events, ordinal(match[2], len(events)), name)):
                continue
            name = f"the {match[2].lower()} {name}" if match[2] else name
            if (match[1] or "").lower() == "between" and len(matches) == 2 and len(events) == 1:
                opened = (name, events[0].time_s)
            elif opened:
                end_s = next((event.time_s for event in events if event.time_s > opened[1]), events[0].time_s)
                span = (min(opened[1], end_s), max(opened[1], end_s))
                yield match.start(), Period(f"between {opened[0]} and {name}", (span,))
            else:
                yield from self._periods(match, name, events)

    def by_number(self, scanner: Scanner) -> Iterator[Found]:
        markers = self._take.markers
        for match in scanner.take(rf"{_SIDE}(?:({ORDINAL}) (?:marker|event)|{_NOUN}#?(\d{{1,6}}))"):
            index = ordinal(match[2], len(markers)) if match[2] else int(match[3]) - 1
            if events := self._nth(scanner, markers, index, "marker"):
                yield from self._periods(match, f"'{shortened(events[0].label)}'", events)

    def by_words(self, scanner: Scanner) -> Iterator[Found]:
        """Finds 'eyes closed' in "when my eyes were closed"."""
        said = set(re.findall(r"\w+", scanner.text.lower()))
        said |= {word.lower() for event in self.named for word in re.findall(r"[^\W_]+", event.label)}
        named = {event.label for event in self.named}
        for label, events in self.labels.items():
            words = re.findall(r"[^\W_]+", label.lower())
            if label not in named and len(words) > 1 and said.issuperset(words):
                for match in list(scanner.find(re.escape(words[-1])))[:1]:
                    scanner.drop(match)
                    yield from self._periods(match, f"'{shortened(label)}'", events)

    def unknown(self, scanner: Scanner) -> None:
        whole = r"(?!(?:the|this|my|all|each|every|it|that|a|an|markers?|events?|recording|session|take|and)\b)"
        for match in scanner.take(rf"(?:after|before|during|since) (?:{_NOUN})?['\"]?{whole}([\w-]+)['\"]?"):
            names = listed([f"'{shortened(label)}'" for label in self.labels], 8)
            known = f"The markers are {names}." if names else "There are none at all."
            scanner.problem(f"There is no marker '{shortened(match[1])}'. {known}")

    def _nth(self, scanner: Scanner, events: Sequence[Event], index: int, name: str) -> list[Event]:
        if not 0 <= index < len(events):
            scanner.problem(f"There is no {name} number {max(1, index + 1)}: the count is {len(events)}.")
        return list(events[index : index + 1]) if index >= 0 else []

    def _periods(self, match: re.Match[str], name: str, events: Sequence[Event]) -> Iterator[Found]:
        take, side = self._take, (match[1] or "").lower() if match.re.groups else ""
        self.named += events
        alone = len(events) == 1
        if side.startswith(("before", "until")):
            earlier = (bisect_left(self._times_s, event.time_s) - 1 for event in events)
            starts_s = [take.start_s if alone or index < 0 else self._times_s[index] for index in earlier]
            spans = tuple((start_s, event.time_s) for start_s, event in zip(starts_s, events, strict=True))
            yield match.start(), Period(f"before {name}", spans)
        if side == "since" or (alone and side.endswith(("after", "following"))):
            yield match.start(), Period(f"after {name}", ((events[-1].time_s, take.end_s),))
        elif side == "around":
            yield match.start(), Period(f"around {name}", tuple((e.time_s - 2, e.time_s + 2) for e in events))
        elif side not in ("before", "until"):
            word = "after" if side.endswith(("after", "following")) else "during"
            yield match.start(), Period(f"{word} {name}", tuple(map(self.during, events)))
