import os

# Test workers share the cores, so BLAS threads would only fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

collect_ignore_glob = ["*.ipynb"]  # submissions to be marked, which nbval would otherwise run as tests
