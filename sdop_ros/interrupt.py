"""Turning the signals that end a process into a flag, so that it can finish tidily."""

import signal
from types import FrameType

_ENDING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Interrupt:
    """Within this context, Ctrl-C, SIGTERM and a closed terminal only set `received`."""

    def __init__(self) -> None:
        self.received: signal.Signals | None = None

    def __enter__(self) -> "Interrupt":
        # A run under nohup ignores SIGHUP, and must go on ignoring it.
        under_nohup = signal.getsignal(signal.SIGHUP) is signal.SIG_IGN
        numbers = [n for n in _ENDING if not (under_nohup and n == signal.SIGHUP)]
        self._previous = {number: signal.signal(number, self._note) for number in numbers}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def _note(self, number: int, _: FrameType | None) -> None:
        self.received = signal.Signals(number)
