"""The serve command."""

import threading
import webbrowser

import click

from exactverify.arithmetic.numbers import read_count
from exactverify.cli.parameters import flag, option
from exactverify.errors import InputError

_LAST_PORT = 65535


@click.command("serve")
@option("--port", "N", "The port to listen on. By default, or with 0, a free one.", default="0")
@flag("--no-browser", "Print the address, and open no browser.")
def serve(port: str, no_browser: bool) -> None:
    """Open a page on this machine to drop articles on.

    It listens on 127.0.0.1 only, sends nothing anywhere, and keeps nothing when it stops.

    \b
    Example:
      exactverify serve
    """
    from exactverify.server import listening

    number = read_count("port", port)
    if number > _LAST_PORT:
        raise InputError(f"port must be at most {_LAST_PORT}; got {number}")

    def announce(address: str) -> None:
        click.echo(address)
        click.echo("Open that address in a browser. Ctrl-C stops the page, and forgets its audits.")
        if not no_browser:  # Some browsers keep their caller waiting.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    listening.serve(number, announce)
