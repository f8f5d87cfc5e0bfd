"""The command palette. Textual's own fills its list in the background, and quick keys can crash it meanwhile."""

from textual import on
from textual.fuzzy import Matcher
from textual.widgets import Input

from eegterm.ui.keys import Keymap
from eegterm.ui.prompt import Prompt


class Palette(Prompt):
    """Answers with the name of an action."""

    COLUMN = 36

    def __init__(self, keymap: Keymap) -> None:
        self._names = {action.title: name for name, action in keymap.actions.items()}
        self._all = [(title, keymap.label(name)) for title, name in self._names.items()]
        super().__init__("Commands: type to search", "", self._all)

    def on_mount(self) -> None:
        self._list(self._all, 0)

    @on(Input.Changed)
    def _search(self, event: Input.Changed) -> None:
        query = event.value.strip().lower()
        score = Matcher(query).match if query else lambda _: 1.0
        found = [choice for choice in self._all if score(choice[0])]
        self._list(sorted(found, key=lambda choice: (query not in choice[0].lower(), -score(choice[0]))), 0)

    def _offer(self, index: int) -> None:
        """The search stays as it was typed."""

    def _click(self, index: int) -> None:
        self.dismiss(self._names[self._choices[index][0]])

    def _accept(self, text: str) -> None:
        if (index := self._options.highlighted) is not None:
            self._click(index)
