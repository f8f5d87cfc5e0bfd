"""A question that is used up as it is understood, so that no word is read twice."""

import re
from collections.abc import Iterator


class Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.problems: list[str] = []
        """What was asked for and is not there."""

    def has(self, pattern: str) -> bool:
        return next(self.find(pattern), None) is not None

    def find(self, pattern: str) -> Iterator[re.Match[str]]:
        """Whole words only, in any case."""
        return re.finditer(rf"(?<!\w)(?:{pattern})(?!\w)", self.text, re.IGNORECASE)

    def take(self, pattern: str) -> Iterator[re.Match[str]]:
        for match in self.find(pattern):
            self.drop(match)
            yield match

    def drop(self, match: re.Match[str]) -> None:
        start, stop = match.span()
        self.text = self.text[:start] + "\0" * (stop - start) + self.text[stop:]

    def problem(self, text: str) -> None:
        if text not in self.problems:
            self.problems.append(text)


def literal(name: str) -> str:
    """A pattern for a name as people type it: spaces and underscores stand for one another."""
    return r"[ _]*".join(map(re.escape, name.replace("_", " ").split())) or "(?!)"
