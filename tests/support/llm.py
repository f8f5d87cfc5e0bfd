"""An emulated OpenAI-compatible endpoint on loopback."""

import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

DONE = b"data: [DONE]\n\n"
HANG_UP = object()


def chunk(text=None, finish=None):
    choice = {"index": 0, "delta": {} if text is None else {"content": text}, "finish_reason": finish}
    event = {"id": "chatcmpl-1", "object": "chat.completion.chunk", "choices": [choice]}
    return f"data: {json.dumps(event, ensure_ascii=False)}\n\n".encode()


def saying(*words):
    return [chunk(), *map(chunk, words), chunk(finish="stop"), DONE]


@contextlib.contextmanager
def endpoint(script, status=200, headers=None):
    """Each step is bytes to send as an HTTP chunk, an Event to wait for, or HANG_UP."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            requests.append(SimpleNamespace(path=self.path, headers=dict(self.headers), body=body))
            self.close_connection = True
            self.send_response(status)
            for header in ({"Content-Type": "text/event-stream"} | (headers or {})).items():
                self.send_header(*header)
            self.send_header("Transfer-Encoding", "chunked")
            self.end_headers()
            with contextlib.suppress(OSError):
                for step in [*script, b""]:
                    if step is HANG_UP:
                        return
                    if isinstance(step, bytes):
                        self.wfile.write(b"%x\r\n%s\r\n" % (len(step), step))
                    else:
                        step.wait(60)

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield SimpleNamespace(url=f"http://127.0.0.1:{server.server_port}/v1", requests=requests)
        finally:
            for step in script:
                if isinstance(step, threading.Event):
                    step.set()
            server.shutdown()
