"""In CI a skipped test is a failed one, except for those that need the optional public data."""

import os

import pytest

import ui  # noqa: F401 (limits BLAS to one thread, as in the app)


@pytest.fixture(scope="session")
def unavailable():
    """Skips with the reason on a developer's machine, and fails in CI."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


def pytest_make_parametrize_id(val):
    # Packed files hold the time at which they were made, and parallel workers must agree on each test's name.
    return "bytes" if isinstance(val, bytes) else None
