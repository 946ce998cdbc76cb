"""Settings for the tests that start processes."""

import sys

import pytest


@pytest.fixture(autouse=True, scope="module")
def shared_bytecode(tmp_path_factory):
    """Where Python may not cache bytecode, each new process would spend seconds on imports."""
    with pytest.MonkeyPatch.context() as patch:
        if sys.dont_write_bytecode:
            patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
            patch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.getbasetemp() / "bytecode"))
        yield
