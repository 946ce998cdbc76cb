"""The `sphstudy` command. Each subcommand is a module here with an attribute `command`."""

import warnings
from contextlib import nullcontext, suppress
from importlib import import_module
from typing import Any

import click

from sphstudy._cli._encoding import print_anything, printable
from sphstudy._cli._signals import exit_status, interrupted, stoppable
from sphstudy._notices import SphstudyWarning
from sphstudy._version import __version__

_COMMANDS = ("new", "run", "info", "plot", "export", "materials")


class _Commands(click.Group):
    def __call__(self, *args: Any, **options: Any) -> Any:
        """Called without arguments it is the program, whose signals are its own to handle."""
        with nullcontext() if args or options else stoppable():
            return self.main(*args, **options)

    def main(self, *args: Any, **options: Any) -> Any:
        print_anything()
        return super().main(*args, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in _COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        """Run a subcommand. An error, an interruption or a warning of ours is one line."""
        show_others, shown = warnings.showwarning, set()

        def show(message: Warning | str, category: type[Warning], *args: Any, **more: Any) -> None:
            if not issubclass(category, SphstudyWarning):
                show_others(message, category, *args, **more)
            elif (line := _one_line(message)) not in shown:  # A worker's copy may come late.
                shown.add(line)
                click.echo(f"Warning: {line}", err=True)

        warnings.showwarning = show
        try:
            return super().invoke(ctx)
        except (KeyboardInterrupt, Exception) as error:
            if isinstance(error, KeyboardInterrupt) or interrupted():
                with suppress(OSError):  # After a hangup there is no terminal.
                    click.echo(
                        " ".join(["Interrupted.", *getattr(error, "__notes__", ())]), err=True
                    )
                raise SystemExit(exit_status()) from None
            expected = isinstance(error, ValueError | TypeError | OSError | MemoryError)
            # click ends quietly when a pager or `head` has seen enough.
            if not expected or isinstance(error, BrokenPipeError):
                raise
            raise click.ClickException(_one_line(error)) from error
        finally:
            warnings.showwarning = show_others


def _one_line(message: object) -> str:
    lines = (printable(line.strip()) for line in str(message).splitlines())
    return " ".join(lines) or type(message).__name__


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="sphstudy")
def main() -> None:
    """Parameter studies of a point charge or light emitter near a sphere."""
