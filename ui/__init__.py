"""Everything between a result and the browser."""

import os

# Viewers share the cores. BLAS threads that wait for one another on a busy machine slow a solve tenfold.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
