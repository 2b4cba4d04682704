"""Speed, as ratios measured within one run: `make bench`."""

import ui  # noqa: F401 (limits BLAS to one thread, as in the app)
