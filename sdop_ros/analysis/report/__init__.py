"""Drawing runs: one HTML page, and its figures as files."""

from collections.abc import Mapping
from io import BytesIO
from pathlib import Path

from sdop_ros.analysis.plots.animation import write_gif
from sdop_ros.analysis.plots.labels import plain_label
from sdop_ros.analysis.plots.scene import Scene
from sdop_ros.analysis.plots.style import FIGURE_FORMATS, house_style, require_width
from sdop_ros.analysis.report import topics
from sdop_ros.analysis.report.page import Picture, render_page
from sdop_ros.analysis.run import Run
from sdop_ros.errors import InputError, writing


def figure_folder(page: Path) -> Path:
    return page.with_name(f"{page.stem}_figures")


def write_report(
    runs: Run | Mapping[str, Run],
    page: str | Path,
    *,
    figures: str | None = "png",
    gif: bool = False,
    width: float | None = None,
) -> None:
    """Draw one run, or several by label side by side, on an HTML page.

    Each figure is also saved in the format `figures`, in a folder named after the page.
    `width` is the figures' width in inches.
    """
    page = Path(page).expanduser()
    runs = {runs.scenario.name: runs} if isinstance(runs, Run) else runs
    if not runs:
        raise InputError("a report needs at least one run")
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{page}: the page's name must end in .html")
    if figures not in (*FIGURE_FORMATS, None):
        raise InputError(f"figures can be {', '.join(FIGURE_FORMATS)}, but not {figures!r}")
    require_width(width)
    with writing(page):
        page.parent.mkdir(parents=True, exist_ok=True)
        with house_style(width):
            sections = _Gallery(runs, figure_folder(page), figures).draw(gif=gif)
        page.write_text(render_page(runs, sections), encoding="utf-8", errors="replace")


class _Gallery:
    """Draws one figure at a time, saves it, and keeps only its bytes for the page."""

    def __init__(self, runs: Mapping[str, Run], folder: Path, figure_format: str | None) -> None:
        self._scenes = {label: Scene(run) for label, run in runs.items()}
        self._folder = folder
        self._format = figure_format

    def draw(self, *, gif: bool) -> dict[str, list[Picture]]:
        places = list(map(self._keep, topics.draw_places(self._scenes)))
        if gif:
            places += [self._animate(k) for k, s in self._scenes.items() if topics.has_rows(s.run)]
        quantities = list(map(self._keep, topics.draw_quantities(self._scenes)))
        return {"The meeting": places, "Over time": quantities}

    def _keep(self, drawing: topics.Drawing) -> Picture:
        topic, label, figure = drawing
        figure.savefig(image := BytesIO(), format="png")
        if self._format is not None:
            with writing(path := self._path(topic, label, self._format)):
                if self._format == "png":
                    path.write_bytes(image.getvalue())
                else:
                    figure.savefig(path)
        return Picture(topic, self._caption(label), "png", image.getvalue())

    def _animate(self, label: str) -> Picture:
        path = self._path(topics.ANIMATION, label, "gif")
        with writing(path):
            write_gif(self._scenes[label], path)
        return Picture(topics.ANIMATION, self._caption(label), "gif", path.read_bytes())

    def _caption(self, label: str | None) -> str | None:
        return plain_label(label) if label and len(self._scenes) > 1 else None

    def _path(self, topic: topics.Topic, label: str | None, suffix: str) -> Path:
        """Runs are numbered, since a label may not be fit for a file's name."""
        self._folder.mkdir(exist_ok=True)
        numbered = label is not None and len(self._scenes) > 1
        number = f"_{[*self._scenes].index(str(label)) + 1}" if numbered else ""
        return self._folder / f"{topic.name}{number}.{suffix}"
