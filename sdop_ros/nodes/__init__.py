"""Thin rclpy shells around the core. No other package imports rclpy."""

import os

# A node's matrices are tiny, and a pool of BLAS threads would only spin beside its timers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
