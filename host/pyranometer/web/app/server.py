"""Running the app on loopback until it is told to quit."""

import logging
import secrets
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from waitress.server import create_server

from pyranometer.errors import PyranometerError
from pyranometer.web.app.routes import create_app
from pyranometer.web.app.session import Session
from pyranometer.web.app.uploads import MAX_REQUEST_BYTES

_LOOPBACK = "127.0.0.1"
_THREADS = 8  # a slow page must leave some for the progress bar
_LAST_PAGE_S = 0.5


@contextmanager
def serving(home: Path, scratch: Path, port: int) -> Iterator[tuple[str, threading.Event]]:
    """Gives the app's address, and the event that its Quit button sets."""
    logging.getLogger("waitress").setLevel(logging.CRITICAL)  # it would log paths, which hold the secret
    secret = secrets.token_urlsafe(24)
    with closing(_listen(port)) as listener, closing(Session(home, scratch)) as session:
        server = create_server(
            create_app(session, secret),
            sockets=[listener.dup()],
            threads=_THREADS,
            # Well above the app's own limit, so that a large file gets the app's explanation.
            max_request_body_size=4 * MAX_REQUEST_BYTES,
        )
        session.real.collector.start()
        threading.Thread(target=server.run, daemon=True).start()
        yield f"http://{_LOOPBACK}:{listener.getsockname()[1]}/{secret}/", session.quitting
        time.sleep(_LAST_PAGE_S)


def _listen(port: int) -> socket.socket:
    listener = socket.socket()
    if sys.platform == "win32":
        # Otherwise another program could bind the same port, and be sent the secret.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((_LOOPBACK, port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise PyranometerError(
            f"Cannot listen on port {port} ({error.strerror}). Choose another --port, or leave it out."
        ) from error
    return listener
