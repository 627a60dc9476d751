"""A progress bar, shown only on a terminal."""

from tqdm import tqdm

from sdop_ros.analysis.score import Metrics


class Progress:
    def __init__(self, duration: float) -> None:
        self._duration = duration
        self._bar = tqdm(
            total=duration,
            disable=None,
            leave=False,
            miniters=0,
            bar_format="t = {n:.0f} of {total:.0f} s |{bar}| {elapsed}{postfix}",
        )

    @property
    def visible(self) -> bool:
        return not self._bar.disable

    def show(self, metrics: Metrics) -> None:
        if self.visible:
            self._bar.set_postfix_str(f"error {metrics.error:.3f} m", refresh=False)
            self._bar.update(min(metrics.t, self._duration) - self._bar.n)

    def close(self) -> None:
        self._bar.close()
