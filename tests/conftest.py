"""In CI a skipped test is a failed one, except for those that need the optional public data."""

import os

import pytest


@pytest.fixture(scope="session")
def unavailable():
    """Skips with the reason on a developer's machine, and fails in CI."""
    return pytest.fail if os.environ.get("CI") else pytest.skip
