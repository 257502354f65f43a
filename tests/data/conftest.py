import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XTREME_DATA_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def server(monkeypatch):
    """A loopback server. Its `answer(path)` gives the status, the body and perhaps a false length.

    Each answer carries its `headers`.
    """

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.requests.append(self.path)
            status, body, *length = httpd.answer(self.path)
            self.send_response(status)
            self.send_header("Content-Length", str(length[0] if length else len(body)))
            for name, value in httpd.headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.requests, httpd.headers, httpd.url = [], {}, f"http://127.0.0.1:{httpd.server_port}"
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield httpd
        httpd.shutdown()


@pytest.fixture
def configured():
    """The record that `data=NAME` and further overrides give."""
    from dataclasses import fields

    from xtreme.checkpoints.building import build, construct
    from xtreme.data.dataset import DataSettings
    from xtreme.runs.configs import compose

    def load(name, *overrides):
        config = compose("train", [f"data={name}", "budget=smoke", *overrides])["data"]
        shared = {
            field.name: config.pop(field.name) for field in fields(DataSettings) if field.name in config
        }
        return build(config, "data"), construct(DataSettings, shared, "data")

    return load
