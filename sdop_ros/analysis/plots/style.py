"""How every figure looks."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sdop_ros.errors import InputError, writing

FIGURE_FORMATS = ("png", "svg", "pdf")
INK, MUTED, FAINT = "#1c2330", "#5b6575", "#e6e9ee"
SOLID, GOOD, BAD = "#aab1bc", "#1a7f4b", "#b3261e"
MAP_SIZE, CHART_SIZE = (5.6, 5.0), (5.6, 3.4)  # inches
GUIDE: dict[str, Any] = {"color": MUTED, "linestyle": (0, (4, 3)), "linewidth": 1.0}
"""For a line that the data is measured against."""

_EDGE = 0.08  # inches
_WIDTHS = (2.5, 20.0)  # inches
_FONT_SIZE, _LEAST_FONT_SIZE = 10.5, 8.0  # points
_SETTINGS = {
    "text.color": INK,
    "axes.edgecolor": SOLID,
    "axes.labelcolor": MUTED,
    "axes.titlesize": "medium",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "lines.linewidth": 1.5,
    "savefig.dpi": 200,
    "svg.hashsalt": "sdop_ros",
    # Publishers refuse the default, Type 3 fonts.
    "pdf.fonttype": 42,
}


@contextmanager
def house_style(width: float | None = None) -> Iterator[None]:
    """Draw the same figures whatever the user's own matplotlib settings are.

    They are `width` inches wide. Text shrinks with them only as far as journals allow.
    """
    width = MAP_SIZE[0] if width is None else width
    require_width(width)
    font = min(max(_FONT_SIZE * width / MAP_SIZE[0], _LEAST_FONT_SIZE), _FONT_SIZE)
    small = dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), font - 1.0)
    sizes = {"figure.figsize": (width, width), "font.size": font, **small}
    styles: list[Any] = ["default", _SETTINGS, sizes]
    with matplotlib.style.context(styles), warnings.catch_warnings():
        # The font lacks some scripts. The page still gives such a name in full.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not")
        # Older matplotlib parses mathematics by names that newer pyparsing has deprecated.
        warnings.filterwarnings("ignore", category=DeprecationWarning, module="matplotlib")
        yield


def scaled(size: tuple[float, float]) -> tuple[float, float]:
    """A size for the usual width, at the width that `house_style` was given."""
    width = float(matplotlib.rcParams["figure.figsize"][0])
    # Text that has not shrunk with the figure needs more of its height.
    return width, size[1] * width / size[0] / min(room_for_text(), 1.0) ** 0.5


def room_for_text() -> float:
    """How many characters fit across a figure, as a share of those at the usual width."""
    width, font = matplotlib.rcParams["figure.figsize"][0], matplotlib.rcParams["font.size"]
    return float(width / MAP_SIZE[0] * _FONT_SIZE / font)


def new_figure(size: tuple[float, float]) -> Figure:
    return Figure(figsize=scaled(size), constrained_layout={"w_pad": _EDGE, "h_pad": _EDGE})


def require_width(width: float | None) -> None:
    if width is not None and not _WIDTHS[0] <= width <= _WIDTHS[1]:
        least, most = _WIDTHS
        raise InputError(f"the width must be from {least:g} to {most:g} inches, not {width:.3g}")


def require_figure_file(path: Path) -> None:
    if path.suffix[1:].lower() not in FIGURE_FORMATS:
        raise InputError(f"{path}: a figure's name must end in .{', .'.join(FIGURE_FORMATS)}")


def save_figure(draw: Callable[[], Figure], path: Path, *, width: float | None = None) -> None:
    require_figure_file(path)
    with house_style(width), writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        draw().savefig(path)


def marker_key(label: str, marker: str, **style: Any) -> Line2D:
    """A legend entry for one kind of mark."""
    return Line2D([], [], label=label, marker=marker, **{"ls": "none", "color": MUTED, **style})


def legend_below(axes: Axes, keys: Sequence[Artist], *, drop: float = 0.12) -> None:
    room = min(room_for_text(), 1.0)
    axes.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, -drop / room**1.5),
        ncol=2 if room < 0.7 else 3 if len(keys) in (5, 6) or room < 0.9 else 4,
    )
