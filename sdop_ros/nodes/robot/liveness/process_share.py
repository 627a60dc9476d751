"""Telling a process that waits for a core from one that has died or is blocked."""

import os
import time
from pathlib import Path

# A robot must not drive on for long without its agent, whatever the reason.
_LEAST_SHARE = 0.1
_WANTS_TO_RUN = ("R", "D")  # runnable, or waiting for the disk


class ProcessShare:
    """Gives how much of the time since the last call a process was free to use, up to 1."""

    def __init__(self, processes: Path = Path("/proc")) -> None:
        self.pid: int | None = None
        self._processes = processes
        self._used = self._looked_at = 0.0

    def __call__(self) -> float:
        folder = self._processes / str(self.pid)
        try:
            threads = (_status(thread) for thread in (folder / "task").iterdir())
            if not any(fields[0] in _WANTS_TO_RUN for fields in threads):
                return 1.0
            used = sum(map(int, _status(folder)[11:13])) / os.sysconf("SC_CLK_TCK")
        except OSError:
            return 1.0
        now = time.monotonic()
        share = (used - self._used) / (now - self._looked_at)
        self._used, self._looked_at = used, now
        return min(max(share, _LEAST_SHARE), 1.0)


def _status(folder: Path) -> list[str]:
    """The fields of proc_pid_stat(5) from the state on. The name before them may hold spaces."""
    return (folder / "stat").read_text(errors="replace").rpartition(")")[2].split()
