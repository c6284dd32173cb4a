"""The command line."""

import codecs
import os
import signal
import sys
from importlib import import_module
from typing import Any

import click

from exactverify.errors import InputError, WorkerError
from exactverify.version import VERSION

#: The commands by their use, each with its module. A module is imported only when it is needed.
_USES = {
    "Audit what is printed": {"serve": "serving", "audit": "auditing", "verify": "verifying"},
    "Check other people's code": {"crosscheck": "checking", "vectors": "checking"},
    "Study tests and intervals": {
        "pvalue": "observed",
        "interval": "intervals",
        "coverage": "coverage",
        **dict.fromkeys(("size", "critical", "power", "board"), "regions"),
        **dict.fromkeys(("compare", "couples", "information"), "studies"),
    },
    "Plan a trial": {"sample-size": "studies", "two-stage": "planning", "best-test": "planning"},
}
_COMMANDS = {name: module for commands in _USES.values() for name, module in commands.items()}
_LONGEST_HELP = 84
_PLAIN = {"−": "-", "–": "-", "≤": "<=", "≥": ">=", "≠": "!=", "×": "x", "∞": "inf", "…": "..."}


def _plain_signs(error: UnicodeError) -> tuple[str, int]:
    """Write what a console cannot show in signs that it can."""
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    return _PLAIN.get(sign) or sign.encode("ascii", "backslashreplace").decode(), error.start + 1


def _load(name: str) -> click.Command:
    module = import_module(f"exactverify.cli.{_COMMANDS[name]}")
    command: click.Command = getattr(module, name.replace("-", "_"))
    return command


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _load(cmd_name) if cmd_name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for use, names in _USES.items():
            rows = [(name, _load(name).get_short_help_str(_LONGEST_HELP)) for name in names]
            with formatter.section(use):
                formatter.write_dl(rows)

    def main(self, *arguments: Any, **options: Any) -> Any:
        # NumPy's own threads gain nothing here, and would compete with the worker processes.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        codecs.register_error("exactverify", _plain_signs)
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="exactverify")
        return super().main(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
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
      exactverify audit data/article.pdf --report audit.html
      exactverify pvalue 14/47 48/283
    """
