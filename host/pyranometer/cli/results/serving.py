"""`serve`."""

import socket
from typing import Annotated

import typer
from waitress.server import create_server

from pyranometer.cli.output import note
from pyranometer.errors import PyranometerError
from pyranometer.home import home_folder
from pyranometer.web.routes import create_app

app = typer.Typer()


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="The TCP port; 0 takes any free one.")] = 8080,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any other lets the whole network read.")
    ] = "127.0.0.1",
) -> None:
    """Serve a read-only page of the stations, until stopped."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise PyranometerError(
            f"Cannot listen on {host}, port {port} ({error.strerror}). Choose another --port or --host."
        ) from error
    server = create_server(create_app(home_folder(), host), sockets=[listener], threads=4)
    print(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/", flush=True)
    note("Open that address in a browser. Stop with Ctrl-C.")
    server.run()
