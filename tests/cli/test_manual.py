"""The page on the command line keeps up with the options."""

from pathlib import Path

import click
import pytest

from sphstudy._cli import main

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", main.list_commands(None))
def test_every_command_and_option_is_described(name):
    options = [p for p in main.get_command(None, name).params if isinstance(p, click.Option)]
    assert f"### `{name}`" in PAGE
    assert [p.name for p in options if not any(f"`{flag}" in PAGE for flag in p.opts)] == []
