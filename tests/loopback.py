"""An HTTP server on 127.0.0.1 that answers as a test tells it to.

with serve() as server:
    url = server.offer("edges.txt", status(503), whole(b"1 2\\n"))
"""

import socket
import ssl
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

# Set these in the client's environment, so that no proxy gets between it and the server.
NO_PROXY = {"no_proxy": "127.0.0.1", "NO_PROXY": "127.0.0.1"}


def whole(body, headers=None):
    return lambda handler: handler.send(200, body, {"Content-Length": len(body), **(headers or {})})


def status(code, headers=None):
    return lambda handler: handler.send(code, b"", {"Content-Length": 0, **(headers or {})})


def cut_off(body, announce_length=True):
    """Send half of `body` and hang up."""
    headers = {"Content-Length": len(body)} if announce_length else {}
    return lambda handler: handler.send(200, body[: len(body) // 2], headers)


def stall(body=None):
    """Send half of `body`, or not even the headers, and then nothing until the server stops."""

    def reply(handler):
        if body is not None:
            cut_off(body)(handler)
        handler.server.stopping.wait()

    return reply


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix("/")
        self.server.requests.append(name)
        replies = self.server.replies.get(name, [status(404)])
        with suppress(ConnectionError):
            (replies.pop(0) if len(replies) > 1 else replies[0])(self)

    do_CONNECT = do_GET  # as a proxy: offer the name HOST:PORT

    def send(self, code, body, headers):
        self.send_response(code)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self, certificate=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http{'s' * bool(certificate)}://127.0.0.1:{self.server_port}"
        if certificate:
            context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            certificate.configure_cert(context)
            self.socket = context.wrap_socket(self.socket, server_side=True)
        self.replies = {}
        self.requests = []
        self.stopping = threading.Event()

    def offer(self, name, *replies):
        """Answer requests for `name` with these replies in turn, the last for ever. Returns the URL."""
        self.replies[name] = list(replies)
        return f"{self.url}/{name}"


@contextmanager
def serve(certificate=None):
    """With a certificate from trustme, it speaks HTTPS."""
    with Server(certificate) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.stopping.set()
            server.shutdown()
            thread.join()


@contextmanager
def refusing_url():
    """The URL of a port that is held but not listened on, which stands in for being offline."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"
