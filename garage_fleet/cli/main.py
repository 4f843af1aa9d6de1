"""The `garage-fleet` program.

The command `some-name` is the Click command `some_name` in cli/some_name.py. Only the module of
the command that is asked for is imported, so the offline commands need no ROS and start fast.
"""

import importlib
import io
import pkgutil
import sys
from pathlib import Path
from typing import Any

import click

from garage_fleet.model.errors import GarageError, InputError

_BAD_INPUT = 2
_FAILED = 1


def _module_names() -> list[str]:
    found = pkgutil.iter_modules([str(Path(__file__).parent)])
    return [module.name for module in found if module.name[0] != "_" and module.name != "main"]


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        names = sorted(name.replace("_", "-") for name in _module_names())
        return [name for name in names if self.get_command(ctx, name)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = cmd_name.replace("-", "_")
        if name not in _module_names():
            return None
        command = getattr(importlib.import_module(f"garage_fleet.cli.{name}"), name, None)
        return command if isinstance(command, click.Command) else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if not (ctx.resilient_parsing or args[0].startswith("-") or self.get_command(ctx, args[0])):
            from garage_fleet.model.files.entry import suggest

            ctx.fail(f"no such command {args[0]!r}; {suggest(args[0], self.list_commands(ctx))}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except GarageError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(_BAD_INPUT if isinstance(error, InputError) else _FAILED)
        except MemoryError:
            click.echo("Error: out of memory; use a smaller input, or allow more", err=True)
            ctx.exit(_FAILED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="garage_fleet")
def main() -> None:
    """Plan, simulate and run an automated parking garage.

    Exit status: 0 done, 1 no plan or a refused or failed request, 2 bad input.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Ids come in any script, and not every terminal can show them.
        sys.stdout.reconfigure(errors="backslashreplace")
