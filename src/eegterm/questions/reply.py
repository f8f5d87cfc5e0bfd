"""An endpoint's reply: the pieces of its answer, or why there are none."""

import contextlib
import json
from collections.abc import Iterator
from http.client import HTTPException, HTTPResponse
from typing import Any

from eegterm.core.errors import EegtermError
from eegterm.core.system import now
from eegterm.core.text import printable
from eegterm.questions.secret import KEY_VARIABLE, Secret

_LONGEST_EVENT = 1_000_000
_LONGEST_ANSWER = 100_000
_CHECK_URL = "Check that the URL is the API's base, which usually ends in /v1"


def plain(text: str) -> str:
    """A model's words with their line breaks, and nothing else that a terminal would act on."""
    return "\n".join(map(printable, text.replace("\r", "").replace("\t", "    ").split("\n")))


def refusal(response: HTTPResponse, host: str, secret: Secret) -> EegtermError:
    status = response.status
    if status in (401, 403):  # Their explanations often quote a part of the key.
        if secret.key:
            return EegtermError(f"{host} refused the key (HTTP {status})", f"Check {KEY_VARIABLE}.")
        return EegtermError(f"{host} wants a key (HTTP {status})", f"Put it in {KEY_VARIABLE}.")
    if 300 <= status < 400:
        return EegtermError(
            f"{host} redirects elsewhere (HTTP {status}), and eegterm does not follow", "Give the final URL."
        )
    said = ""
    with contextlib.suppress(OSError, HTTPException, ValueError, RecursionError):
        said = _complaint(json.loads(response.read(65536)), secret)
    if status == 429:
        wait = response.getheader("Retry-After", "")
        advice = f"Try again in {wait} s." if wait.isdecimal() and len(wait) < 7 else "Try again later."
        return EegtermError(f"{host} has reached its rate limit or quota (HTTP 429){said}", advice)
    advice = "Try again later." if status >= 500 else f"{_CHECK_URL}, and the model's name."
    return EegtermError(f"{host} answered HTTP {status}{said}", advice)


def pieces(response: HTTPResponse, host: str, timeout_s: float, secret: Secret) -> Iterator[str]:
    """Raises EOFError if the stream ends before the answer has."""
    whole = "json" in response.getheader("Content-Type", "")
    foreign = EegtermError(f"{host} did not answer as an OpenAI-compatible endpoint does", f"{_CHECK_URL}.")
    if "html" in response.getheader("Content-Type", ""):
        raise foreign
    length, ending = 0, "stop" if whole else None
    for data in [response.read(_LONGEST_EVENT)] if whole else _events(response, timeout_s):
        if data.strip() == b"[DONE]":
            ending = ending or "stop"
            break
        try:
            event = json.loads(data)
            if event.get("error"):
                raise EegtermError(f"{host} reported an error{_complaint(event, secret)}", "Ask again.")
            choice = (event.get("choices") or [{}])[0]
            text = (choice.get("delta") or choice.get("message") or {}).get("content") or ""
            ending = choice.get("finish_reason") or ending
            text = plain(text)
        except (ValueError, AttributeError, LookupError, TypeError, RecursionError):
            raise foreign from None
        if (length := length + len(text)) > _LONGEST_ANSWER:
            raise EegtermError(f"the answer from {host} passed {_LONGEST_ANSWER:,} characters, and was stopped")
        yield text
    if ending is None:
        raise EOFError
    if not length:
        raise EegtermError(f"{host} sent an empty answer", "Ask again, or try another model.")
    if ending in ("length", "content_filter"):
        yield f"\n[Cut short by the endpoint's {'length limit' if ending == 'length' else 'content filter'}.]"


def _events(response: HTTPResponse, timeout_s: float) -> Iterator[bytes]:
    """The data of each server-sent event. Comments that only keep the line open count as silence."""
    data, heard_s = b"", now()
    while (line := response.readline(_LONGEST_EVENT)).endswith(b"\n") and len(data) < _LONGEST_EVENT:
        if line.startswith(b"data:"):
            data += line[5:]
        elif not line.strip() and data.strip():
            yield data
            data, heard_s = b"", now()
        elif now() - heard_s > timeout_s:
            raise TimeoutError
    if (data + line.removeprefix(b"data:")).strip() == b"[DONE]":
        yield b"[DONE]"


def _complaint(body: Any, secret: Secret) -> str:
    error = body.get("error", body) if isinstance(body, dict) else None
    text = error.get("message") or error.get("detail") if isinstance(error, dict) else error
    return f": {printable(' '.join(secret.hide(text).split())[:200])}" if isinstance(text, str) and text else ""
