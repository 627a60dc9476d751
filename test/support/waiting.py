"""Waiting on a condition, for as long as a loaded machine may need."""

import time

PATIENCE = 120  # s


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return outcome
