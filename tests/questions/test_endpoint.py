"""`ask` against an emulated endpoint on loopback."""

import json
import socket
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest

from tests.support.llm import DONE, HANG_UP, chunk, endpoint, saying
from tests.support.running import COMMAND, free_port

KEY = "sk-test-0123456789"
SAMPLES = np.round(np.random.default_rng(0).normal(4000, 20, 2500), 3)
JSON = {"Content-Type": "application/json"}


@pytest.fixture(autouse=True)
def _file_and_key(_own_folder, _no_key, monkeypatch):
    Path("private.json").write_text(json.dumps({"fs": 250, "rest": SAMPLES.tolist()}))
    monkeypatch.setenv("EEGTERM_API_KEY", KEY)


def test_the_dry_run_is_what_is_sent_and_holds_no_signal(ask):
    with endpoint(saying("Alpha ", "was ", "steady.")) as server:
        arguments = ("private.json", "Wie war alpha in bar 2, über alles?", "--url", server.url, "--model", "m")
        dry = ask(*arguments, "--dry-run")
        assert server.requests == []
        result = ask(*arguments, "--json").json
    [request] = server.requests
    assert (request.path, request.body + b"\n") == ("/v1/chat/completions", dry.out.encode())
    shown = dict(line.split(": ") for line in dry.err.splitlines()[1:-1])
    assert request.headers == shown | {"Authorization": f"Bearer {KEY}"}
    assert KEY not in dry.out + dry.err
    body = json.loads(request.body)
    system, user = (message["content"] for message in body["messages"])
    assert (body["model"], body["stream"], result["answer"]) == ("m", True, "Alpha was steady.")
    assert ("never diagnose" in system, "Bar 2 is 0:02-0:04" in user, user.endswith("über alles?")) == (True,) * 3
    assert f"{next(iter(result['summary'].values()))['alpha']['mean']:.3f}" in user
    assert "private" not in user
    assert not [value for value in SAMPLES if str(value)[:6] in user]


def test_with_no_url_nothing_connects(ask, monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("it connected"))
    result = ask("private.json", "alpha", "--model", "m")
    assert (result.status, "rule-based" in result.out, "No endpoint" in result.err) == (0, True, True)


def test_the_real_program_prints_words_as_they_come():
    rest = threading.Event()
    with endpoint([chunk("first\n"), rest, *saying("second")]) as server:
        command = [*COMMAND, "ask", "private.json", "alpha?", "--url", server.url]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout.readline() == "first\n"
            rest.set()
            assert (process.stdout.read(), process.wait()) == ("second\n", 0)


@pytest.mark.parametrize(
    ("script", "headers", "shown"),
    [
        ([bytes([byte]) for byte in b"".join(saying("α ", "ü")).replace(b"\n", b"\r\n")], None, "α ü"),
        ([b": ping\n\n", b'data: {"choices": []}\n\n', chunk("a"), chunk(finish="stop")], None, "a"),
        ([chunk("a"), DONE.strip()], None, "a"),
        (saying("\x1b]0;x\x07[b]a\r\nb"), None, "\ufffd]0;x\ufffd[b]a\nb"),
        (saying("it is ", KEY[:7], KEY[7:], " sk"), None, "it is <EEGTERM_API_KEY> sk"),
        ([chunk("a"), chunk(finish="length"), DONE], None, "a\n[Cut short by the endpoint's length limit.]"),
        ([b'{"choices": [{"message": {"content": "whole"}}]}'], JSON, "whole"),
    ],
)
def test_replies(ask, script, headers, shown):
    with endpoint(script, headers=headers) as server:
        result = ask("private.json", "alpha?", "--url", server.url + "/chat/completions")
    assert (result.status, result.out, server.requests[0].path) == (0, shown + "\n", "/v1/chat/completions")


ERROR = json.dumps({"error": {"message": f"no luck with {KEY}\x1b"}}).encode()


@pytest.mark.parametrize(
    ("script", "status", "headers", "out", "words"),
    [
        ([ERROR], 401, JSON, "", ["refused the key", "401", "EEGTERM_API_KEY"]),
        ([ERROR], 429, {"Retry-After": "7"}, "", ["429", "rate limit", "in 7 s"]),
        ([ERROR], 404, JSON, "", ["404", "no luck", "/v1"]),
        ([b"<html>"], 502, None, "", ["502", "later"]),
        ([b"<html>"], 200, {"Content-Type": "text/html"}, "", ["OpenAI-compatible"]),
        ([b"data: [1\n\n"], 200, None, "", ["OpenAI-compatible"]),
        ([threading.Event()], 200, None, "", ["timed out", "--timeout"]),
        ([chunk("half"), threading.Event()], 200, None, "half\n", ["timed out"]),
        ([chunk("half"), HANG_UP], 200, None, "half\n", ["was cut", "incomplete"]),
        ([chunk("half"), chunk("lost")[:30]], 200, None, "half\n", ["was cut"]),
        ([chunk("half"), b"data: " + ERROR + b"\n\n"], 200, None, "half\n", ["reported an error: no luck"]),
        (saying(), 200, None, "", ["empty answer"]),
    ],
)
def test_failures(ask, script, status, headers, out, words):
    timeout_s = 0.5 if "timed out" in words else 60
    with endpoint(script, status, headers) as server:
        result = ask("private.json", "alpha?", "--url", server.url, "--timeout", timeout_s)
    assert (result.status, result.out, [word for word in words if word not in result.err]) == (2, out, [])
    assert (KEY in result.err, "\x1b" in result.err, result.err.count("\n")) == (False, False, 2)


@pytest.mark.parametrize("status", [302, 307])
def test_a_redirect_is_not_followed(ask, status):
    with endpoint(saying("a")) as other, endpoint([], status, {"Location": other.url}) as server:
        result = ask("private.json", "alpha?", "--url", server.url)
    assert (result.status, "redirects" in result.err, other.requests) == (2, True, [])


def test_mistakes_in_the_set_up(ask, monkeypatch):
    closed = f"127.0.0.1:{free_port(socket.SOCK_STREAM)}"
    for url, words in (
        (f"http://{closed}", "refused"),
        (KEY, "not an HTTP"),
        (f"http://me:{KEY}@{closed}", "password"),
    ):
        result = ask("private.json", "alpha?", "--url", url)
        assert (result.status, words in result.err, KEY in result.err) == (2, True, False)
    monkeypatch.setenv("EEGTERM_API_KEY", f"{KEY}\nmore")
    result = ask("private.json", "alpha?", "--url", f"http://{closed}")
    assert ("no key has" in result.err, KEY in result.err) == (True, False)
