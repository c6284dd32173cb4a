"""Serving the page on this machine's own address, until the process is told to stop."""

import logging
import os
import signal
import socket
import sys
from collections.abc import Callable

from waitress.server import create_server

from exactverify import limits
from exactverify.errors import InputError
from exactverify.server.reviews import Desk
from exactverify.server.routes import application

_HOST = "127.0.0.1"
#: Every open audit may have a request waiting for it, and others must still be answered.
_THREADS = limits.OPEN_AUDITS.most + 4


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((_HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(
            f"cannot listen on port {port}: {cause}; --port 0 takes a free one"
        ) from None


def serve(port: int, announce: Callable[[str], None]) -> None:
    """Call `announce` with the page's address, and serve it. Nothing is kept afterwards."""
    logging.getLogger("waitress").setLevel(logging.ERROR)
    for name in ("SIGTERM", "SIGHUP"):  # The second is sent when a terminal is closed.
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit())
    desk = Desk()
    with _listener(port) as listener:
        server = create_server(
            application(desk),
            sockets=[listener],
            threads=_THREADS,
            ident="exactverify",
            # Up to this size, it is the page that says what the limit is.
            max_request_body_size=4 * limits.UPLOAD_BYTES.most,
        )
        try:
            announce(f"http://{_HOST}:{listener.getsockname()[1]}/")
            server.run()
        finally:
            desk.close()
