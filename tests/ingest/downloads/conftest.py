"""An FTP server on loopback that can be told to misbehave. That for HTTP is in the folder of all tests."""

import socket
import threading
from pathlib import Path

import pytest
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.ioloop import IOLoop
from pyftpdlib.servers import FTPServer

from surto.ingest.downloads import transfer


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch):
    def resolve(host, *rest, real=socket.getaddrinfo, **keys):
        assert host == "127.0.0.1", f"a test asked for {host}"
        return real(host, *rest, **keys)

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    monkeypatch.setattr(transfer, "BACK_OFF", 0)


@pytest.fixture
def ftp(tmp_path):
    """Serves the folder `root` to anyone. `sent` lists the files that were sent; `cut` limits their bytes."""

    class Handler(FTPHandler):
        authorizer, use_sendfile = DummyAuthorizer(), False

        def ftp_RETR(self, file):
            server.sent += [Path(file).name] * Path(file).exists()
            if server.cut is None:
                return super().ftp_RETR(file)
            (short := tmp_path / "short").write_bytes(Path(file).read_bytes()[: server.cut])
            return super().ftp_RETR(str(short))

    def serve():
        while not over.is_set():
            server.serve_forever(0.005, blocking=False, handle_exit=False)
        server.close_all()

    (root := tmp_path / "ftp").mkdir()
    Handler.authorizer.add_anonymous(str(root))
    server, over = FTPServer(("127.0.0.1", 0), Handler, IOLoop()), threading.Event()
    server.root, server.sent, server.cut, server.url = root, [], None, f"ftp://127.0.0.1:{server.address[1]}"
    (thread := threading.Thread(target=serve, daemon=True)).start()
    yield server
    over.set()
    thread.join()
