"""Asking an OpenAI-compatible endpoint. http.client follows no redirect and no proxy, so only that host is told."""

import contextlib
import http.client
import json
import socket
from collections.abc import Iterator
from urllib.parse import quote, urlsplit

from eegterm import __version__
from eegterm.config.ask import AskSettings
from eegterm.core.errors import EegtermError, reason
from eegterm.questions.reply import pieces, refusal
from eegterm.questions.secret import Secret

_PATH = "/chat/completions"


def request_body(settings: AskSettings, messages: list[dict[str, str]]) -> str:
    """ASCII, so that it is the same on any terminal as on the wire."""
    hide = Secret().hide
    told = [message | {"content": hide(message["content"])} for message in messages]
    model = {"model": settings.model} if settings.model else {}
    return json.dumps(model | {"stream": True, "messages": told}, indent=2)


class Endpoint:
    def __init__(self, settings: AskSettings) -> None:
        self._settings, self._secret = settings, Secret()
        self._socket: socket.socket | None = None
        self._stopped = False
        parts = urlsplit(settings.url or "")
        path = parts.path.rstrip("/").removesuffix(_PATH) + _PATH
        self._target = quote(path + f"?{parts.query}" * bool(parts.query), safe="/?&=%:+@,")
        self._secure, self._host, self._port = parts.scheme == "https", parts.hostname or "", parts.port
        self.host = parts.netloc
        self.url = self._secret.hide(f"{parts.scheme}://{parts.netloc}{self._target}")
        self.name = f"{settings.model or 'The model'} at {self.host}"

    @property
    def exposes_key(self) -> bool:
        local = self._host in ("localhost", "::1") or self._host.startswith("127.")
        return bool(self._secret.key) and not (self._secure or local)

    def headers(self, body: str, key: str) -> dict[str, str]:
        """All that are sent. `key` is what to write for the key, if there is one."""
        return {
            "Host": self.host.encode("idna").decode(),
            "User-Agent": f"eegterm/{__version__}",
            "Accept": "text/event-stream",
            "Accept-Encoding": "identity",
            "Content-Type": "application/json",
            "Content-Length": str(len(body)),
        } | ({"Authorization": f"Bearer {key}"} if self._secret.key else {})

    def stream(self, body: str) -> Iterator[str]:
        try:
            yield from self._secret.hide_in(self._exchange(body))
        except EegtermError as error:
            raise EegtermError(self._secret.hide(error.cause), self._secret.hide(error.advice)) from None

    def stop(self) -> None:
        """From any thread."""
        self._stopped = True
        if self._socket:
            with contextlib.suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)

    def _exchange(self, body: str) -> Iterator[str]:
        timeout_s, answering = self._settings.timeout_s, False
        kind = http.client.HTTPSConnection if self._secure else http.client.HTTPConnection
        with contextlib.closing(kind(self._host, self._port or kind.default_port, timeout=timeout_s)) as connection:
            try:
                connection.connect()
                self._socket = connection.sock
                if self._stopped:
                    return
                connection.request("POST", self._target, body.encode(), self.headers(body, self._secret.key))
                with connection.getresponse() as response:
                    if response.status != 200:
                        raise refusal(response, self.host, self._secret)
                    answering = True
                    yield from pieces(response, self.host, timeout_s, self._secret)
            except TimeoutError:
                raise EegtermError(
                    f"{self.host} timed out: it said nothing{' more' * answering} for {timeout_s:g} s",
                    "Try again, or allow longer with --timeout or ask.timeout_s.",
                ) from None
            except (OSError, EOFError, http.client.HTTPException) as error:
                if answering:
                    raise EegtermError(
                        f"the stream from {self.host} was cut, so the answer is incomplete", "Ask again."
                    ) from None
                why = reason(error) if isinstance(error, OSError) else "it does not speak HTTP"
                raise EegtermError(
                    f"no answer from {self.host}: {why}", "Check the URL, and that the server is running."
                ) from None
