"""The command line."""

import os
import signal
import sys
from importlib import import_module
from typing import Any

import click

from exactverify.errors import InputError, WorkerError
from exactverify.version import VERSION

# A command's module is imported only when it runs, so that each starts fast.
_COMMANDS = {
    "pvalue": "tables",
    "interval": "tables",
    "size": "regions",
    "critical": "regions",
    "power": "regions",
    "board": "regions",
    "compare": "studies",
    "sample-size": "studies",
    "couples": "studies",
    "information": "studies",
    "audit": "auditing",
    "verify": "verifying",
    "crosscheck": "checking",
    "vectors": "checking",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = import_module(f"exactverify.cli.{_COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command

    def invoke(self, ctx: click.Context) -> Any:
        # NumPy's own threads gain nothing here, and would compete with the worker processes.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except (InputError, WorkerError) as error:
            click.echo(f"error: {error}", err=True)
            ctx.exit(2)
        except MemoryError:
            click.echo("error: this machine has too little memory for that", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            click.echo("interrupted", err=True)
            ctx.exit(128 + signal.SIGINT)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="exactverify")
def main() -> None:
    """Prove the numbers behind exact tests on binomial proportions.

    \b
    Examples:
      exactverify pvalue 14/47 48/283
      exactverify audit --published
    """
