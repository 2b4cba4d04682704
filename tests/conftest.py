"""In CI a skipped test is a failed one, except for those that need the optional public data."""

import os

import pytest

import ui  # noqa: F401 (limits BLAS to one thread, as in the app)


@pytest.fixture(scope="session")
def unavailable():
    """Skips with the reason on a developer's machine, and fails in CI."""
    return pytest.fail if os.environ.get("CI") else pytest.skip
