"""Thin rclpy shells around the core. No other package imports rclpy."""

import os

STARTED_BY = os.getppid()
"""Noted before the slow imports, during which a parent could go unnoticed."""

# A node's matrices are tiny, and a pool of BLAS threads would only spin beside its timers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
