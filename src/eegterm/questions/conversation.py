"""Questions and their answers, worked out on a thread, for a screen to look at whenever it likes."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from eegterm.config.ask import AskSettings
from eegterm.core.errors import explain
from eegterm.questions.context import messages
from eegterm.questions.endpoint import Endpoint, request_body
from eegterm.questions.frames import Take
from eegterm.questions.query import checked
from eegterm.questions.rules import local_answer

Loader = Callable[[], Take]
_KEPT = 100


@dataclass
class Turn:
    question: str
    answer: str = ""
    origin: str = ""
    error: str = ""
    done: bool = False
    stopped: bool = False


class Conversation:
    def __init__(self, settings: AskSettings) -> None:
        self.settings = settings
        self.turns: list[Turn] = []
        self._endpoint: Endpoint | None = None

    @property
    def busy(self) -> bool:
        return bool(self.turns) and not self.turns[-1].done

    def ask(self, question: str, load: Loader) -> None:
        """An answer that is still coming is given up."""
        self.stop()
        self.turns = [*self.turns[1 - _KEPT :], Turn(question)]
        threading.Thread(target=self._work, args=(self.turns[-1], load), name="ask", daemon=True).start()

    def stop(self) -> None:
        if self.busy:
            self.turns[-1].stopped = self.turns[-1].done = True
            if self._endpoint:
                self._endpoint.stop()

    def _work(self, turn: Turn, load: Loader) -> None:
        try:
            question, take = checked(turn.question), load()
            turn.origin = take.origin
            if not self.settings.url:
                turn.answer = local_answer(question, take)
                return
            body = request_body(self.settings, messages(question, take))
            endpoint = Endpoint(self.settings)
            if not turn.stopped:
                self._endpoint = endpoint
                for piece in endpoint.stream(body):
                    if turn.stopped:
                        break
                    turn.answer += piece
        except Exception as failure:  # A question must never end a performance.
            if not turn.stopped:
                error = explain(failure)
                turn.error = str(error) if error.cause.startswith(self._host) else error.sentence
        finally:
            turn.done = True

    @property
    def _host(self) -> tuple[str, ...]:
        """A host's name keeps its case at the start of a sentence."""
        return (self._endpoint.host,) if self._endpoint else ()
