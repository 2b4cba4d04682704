"""Everything between a result and the browser."""

import gc
import os

# Viewers share the cores. BLAS threads that wait for one another on a busy machine slow a solve tenfold.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A run makes thousands of small records and no cycles, so collecting after every 700 only adds pauses.
gc.set_threshold(50_000)
