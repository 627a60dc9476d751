"""How every figure looks."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

INK, MUTED, FAINT = "#1c2330", "#5b6575", "#e6e9ee"
SOLID, GOOD, BAD = "#aab1bc", "#1a7f4b", "#b3261e"
MAP_SIZE, CHART_SIZE = (5.6, 5.0), (5.6, 3.4)  # inches
GUIDE: dict[str, Any] = {"color": MUTED, "linestyle": (0, (4, 3)), "linewidth": 1.0}
"""For a line that the data is measured against."""

_EDGE = 0.08  # inches
_MAX_LABEL = 48
_SETTINGS = {
    "font.size": 10.5,
    "text.color": INK,
    "axes.edgecolor": SOLID,
    "axes.labelcolor": MUTED,
    "axes.titlesize": 10.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 9.5,
    "ytick.labelsize": 9.5,
    "legend.fontsize": 9.5,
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
def house_style() -> Iterator[None]:
    """Draw the same figures whatever the user's own matplotlib settings are."""
    styles: list[Any] = ["default", _SETTINGS]
    with matplotlib.style.context(styles), warnings.catch_warnings():
        # The font lacks some scripts. The page still gives such a name in full.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not")
        yield


def new_figure(size: tuple[float, float]) -> Figure:
    return Figure(figsize=size, constrained_layout={"w_pad": _EDGE, "h_pad": _EDGE})


def literal(text: str) -> str:
    """A user's text as a one-line label that matplotlib will not read as mathematics."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    short = printable if len(printable) <= _MAX_LABEL else printable[: _MAX_LABEL - 1] + "…"
    return short.replace("$", r"\$")


def marker_key(label: str, marker: str, **style: Any) -> Line2D:
    """A legend entry for one kind of mark."""
    return Line2D([], [], label=label, marker=marker, **{"ls": "none", "color": MUTED, **style})


def legend_below(axes: Axes, keys: Sequence[Artist], *, drop: float = 0.12) -> None:
    axes.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, -drop),
        ncol=3 if len(keys) in (5, 6) else 4,
    )
