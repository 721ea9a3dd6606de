"""Who may use the app: only a page that was opened at its secret address.

The secret is the first part of every path, and never a cookie: a browser sends a host's cookies to all of its
ports, and so to any server that another user runs on this computer.
"""

from collections.abc import Iterable
from hmac import compare_digest
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.wrappers import Request, Response

_OWN_NAMES = ("127.0.0.1", "localhost")
_READING_METHODS = ("GET", "HEAD")
_NOT_INVITED = (
    "This is not the app's address, which changes each time that it starts.\n"
    "Open it with its shortcut, or with the command: pyranometer app\n"
)
_FOREIGN_PAGE = "The app takes orders only from its own pages.\n"


class Gate:
    """WSGI middleware. What it lets through has the secret moved from its path to its script name."""

    def __init__(self, app: WSGIApplication, secret: str) -> None:
        self._app = app
        self._secret = secret

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        given, _, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if not (_is_own_host(environ) and compare_digest(given.encode(), self._secret.encode())):
            return Response(_NOT_INVITED, 403)(environ, start_response)
        if _is_foreign_order(environ):
            return Response(_FOREIGN_PAGE, 403)(environ, start_response)
        environ.update(SCRIPT_NAME=f"/{self._secret}", PATH_INFO=f"/{rest}")
        return self._app(environ, start_response)


def _is_own_host(environ: WSGIEnvironment) -> bool:
    """Another site's name can be made to point at this computer."""
    name, _, port = environ.get("HTTP_HOST", "").partition(":")
    return name in _OWN_NAMES and (not port or port.isdecimal())


def _is_foreign_order(environ: WSGIEnvironment) -> bool:
    """Even a page that has learnt the secret may change nothing. Browsers say where a form came from."""
    request = Request(environ, populate_request=False, shallow=True)
    if request.method in _READING_METHODS:
        return False
    is_own_origin = request.origin in (None, f"http://{environ['HTTP_HOST']}")
    return not is_own_origin or request.headers.get("Sec-Fetch-Site", "same-origin") != "same-origin"
