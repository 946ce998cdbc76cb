"""What only a real process shows: signals, and the encoding of a pipe."""

import os
import signal
import subprocess
import sys

import pytest

from sphstudy._cli._encoding import _in_ascii

#: The real program with one more command, which loads nothing heavy.
PROGRAM = """
import click, os, signal, sys, threading, time, pathlib
from sphstudy import _cli
from sphstudy._cli import _signals
from sphstudy._cli._output import writing

os.unlink(__file__)
_signals._SECONDS_TO_UNWIND, _signals._SECONDS_TO_EXIT = {patience}, 0.1
stop = lambda name="SIGTERM": signal.raise_signal(getattr(signal, name))

class Dying:
    def __del__(self):
        stop()

@click.command()
def work():
    with writing(pathlib.Path("out.csv"), False) as temporary:
        temporary.write_text("half")
        exec({body!r}, globals())

_cli._Commands.get_command = lambda *_: work
_cli.main()
"""


def run(folder, body, patience=30, **options):
    (folder / "program.py").write_text(PROGRAM.format(body=body, patience=patience), "utf-8")
    options = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)} | options
    return subprocess.run(
        [sys.executable, "-B", "-m", "program", "work"],
        cwd=folder,
        capture_output=True,
        timeout=50,
        **options,
    )


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("stop('SIGINT')", 130),
        ("stop('SIGHUP')", 129),
        ("try: stop()\nfinally: stop('SIGINT')", 143),
        ("try: stop()\nexcept KeyboardInterrupt: raise ImportError", 143),
        ("Dying()\nwhile True: time.sleep(0.01)", 143),
        ("threading.Thread(target=time.sleep, args=[99]).start(); stop()", 143),
    ],
)
def test_a_signal_is_one_line_and_leaves_no_file(tmp_path, body, status):
    ended = run(tmp_path, body)
    assert (ended.returncode, ended.stderr, os.listdir(tmp_path)) == (status, b"Interrupted.\n", [])


def test_a_command_that_is_stuck_ends_and_the_next_removes_its_leftover(tmp_path):
    ended = run(tmp_path, "try: stop()\nfinally: time.sleep(99)", patience=0.1)
    assert (ended.returncode, ended.stderr) == (143, b"Interrupted.\n")
    assert len(os.listdir(tmp_path)) == 1
    run(tmp_path, "pass")
    assert os.listdir(tmp_path) == ["out.csv"]


def test_signals_meant_for_others_are_left_alone(tmp_path):
    body = (
        "stop('SIGHUP'); signal.signal(signal.SIGUSR1, lambda *_: None); stop('SIGUSR1')\n"
        "import warnings; warnings.filterwarnings('ignore', '.*use of fork')\n"
        "os.fork() or stop(); os.wait(); time.sleep(0.3)"
    )
    ended = run(
        tmp_path, body, 0.1, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)
    )
    assert (ended.returncode, ended.stderr) == (0, b"")


@pytest.mark.parametrize(
    ("encoding", "text"), [("cp1252", "Gamma/Gamma0 é µm"), ("cp437", "Γ/Γ0 é µm")]
)
def test_a_legacy_code_page_spells_what_it_lacks(tmp_path, encoding, text):
    body = "click.echo('Γ/Γ₀ é µm'); raise ValueError('Γ/Γ₀ é µm')"
    ended = run(tmp_path, body, env=os.environ | {"PYTHONIOENCODING": encoding})
    assert ended.stdout.decode(encoding) == f"{text}\n"
    assert ended.stderr.decode(encoding) == f"Error: {text}\n"


def test_spellings():
    assert "".join(map(_in_ascii, "λ−ćμ金\udcff")) == r"lambda-cu\u91d1\udcff"
