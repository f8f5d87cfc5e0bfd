import json
from types import SimpleNamespace

import pytest

from eegterm.cli import main


@pytest.fixture(autouse=True)
def _no_key(monkeypatch):
    monkeypatch.delenv("EEGTERM_API_KEY", raising=False)


@pytest.fixture
def ask(capsys):
    def run(*arguments):
        status = main(["ask", *map(str, arguments)])
        out, err = capsys.readouterr()
        parsed = json.loads(out) if "--json" in arguments and not status else None
        return SimpleNamespace(status=status, out=out, err=err, json=parsed)

    return run
