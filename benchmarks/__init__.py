"""Speed and memory, as ratios within one run. Run each as `python -m benchmarks.NAME`.

Every one rewrites its own table in docs/.
"""

import os

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# BLAS reads these when NumPy is first imported, which is after this.
os.environ.update(ONE_THREAD)
os.environ["WAVEBIE_COMPILE"] = "always"  # so that a first run fills the cache of compiled loops
