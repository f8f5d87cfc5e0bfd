"""The one error type that users see."""

import difflib
from collections.abc import Iterable


class EegtermError(Exception):
    """Something the user can put right: `cause` names the value at fault, `advice` says what to do."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(cause, advice)
        self.cause = cause
        self.advice = advice

    @property
    def sentence(self) -> str:
        text = str(self)
        return text[:1].upper() + text[1:]

    def __str__(self) -> str:
        return f"{self.cause}. {self.advice}" if self.advice else self.cause


def reason(error: OSError) -> str:
    """The system's words for a failure, ready to follow a colon."""
    text = error.strerror or str(error)
    return text[:1].lower() + text[1:]


def suggest(word: str, choices: Iterable[str]) -> str:
    """Advice for a name that is not among `choices`: the nearest one, or else the list."""
    names = {name.lower(): name for name in choices}
    if close := difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.7):
        return f"Did you mean {names[close[0]]}?"
    return f"Choose from: {', '.join(names.values())}."


def explain(error: BaseException) -> EegtermError:
    """Any exception in the form that users see."""
    if isinstance(error, EegtermError):
        return error
    if isinstance(error, OSError):
        return EegtermError(f"{error.filename}: {reason(error)}" if error.filename else reason(error))
    return EegtermError(
        f"internal error: {type(error).__name__}: {error}",
        "This is a bug in eegterm. Run with EEGTERM_DEBUG=1 for the traceback.",
    )
