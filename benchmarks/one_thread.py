"""Import this before NumPy, and every contestant in a benchmark gets one thread."""

import os

for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{library}_NUM_THREADS"] = "1"
