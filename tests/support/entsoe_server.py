"""A stand-in for ENTSO-E's API on loopback, which misbehaves on demand."""

import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import escape

from support import entsoe_xml as xml
from support.entsoe_answers import NO_DATA, Refusal, answer

from intrada.settings.entsoe import EntsoeSettings

TOKEN = "made-up-token-7f3a9c"
FAULTS = ("429", "503", "404", "empty", "truncated", "cut connection", "dropped")


class Server(ThreadingHTTPServer):
    """`faults` are served first, one per request, with None for a good reply."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/api"
        self.faults, self.requests, self.arrivals = [], [], []
        self.notices = []  # (country, arguments of entsoe_xml.notice)
        self.point_limit = None
        self.thousands = False  # commas between them, in numbers
        self.override = lambda query: None  # may give (status, body) instead of the usual answer
        self.lock = threading.Lock()


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def do_GET(self):
        query = {name.lower(): value for name, value in parse_qsl(urlsplit(self.path).query)}
        with self.server.lock:
            self.server.requests.append(query)
            self.server.arrivals.append(time.time())
            fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "silence":
            time.sleep(0.5)
        if fault not in ("dropped", "silence"):
            with suppress(ConnectionError):
                self._send(*self._reply(query, fault), cut=fault == "cut connection")

    def _reply(self, query, fault):
        if query.get("securitytoken") != TOKEN:
            return 401, b"<html><body>Unauthorized. Missing or invalid security token</body></html>"
        # Error replies quote the request, token included, as proxies do.
        if fault in ("429", "503"):
            return int(fault), f"<html><body>Cannot serve {self.path}</body></html>".encode()
        if fault == "404":
            return 404, b"404 page not found\n"
        if fault == "no data":
            return 200, NO_DATA.replace(b"interval", escape(self.path).encode())
        try:
            usual = self.server.point_limit, self.server.notices
            status, body = self.server.override(query) or (200, answer(query, *usual))
        except Refusal as refusal:
            return 400, xml.acknowledgement(f"{refusal} {escape(self.path)}")
        if self.server.thousands and body.startswith(b"<"):
            body = xml.with_thousands(body)
        return status, {"empty": b"", "truncated": body[: len(body) // 2]}.get(fault, body)

    def _send(self, status, body, cut):
        self.send_response(status)
        kind = "application/zip" if body.startswith(b"PK") else "text/xml;charset=UTF-8"
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if cut else body)


@contextmanager
def serving(monkeypatch):
    """Start a server, and point this process and its children at it."""
    with Server() as server:
        monkeypatch.setenv("ENTSOE_ENDPOINT_URL", server.url)
        monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def impatient(folder, **changes):
    """Settings that spare the tests the real platform's pace."""
    quick = {"replies": str(folder), "requests_per_minute": 1e6, "retry_pause": 0, "margin_days": 0}
    return EntsoeSettings(**quick | changes)
