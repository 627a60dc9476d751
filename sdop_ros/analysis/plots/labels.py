"""A user's text as a figure's label. As in matplotlib, what stands between two $ is mathematics."""

import re
import unicodedata
import warnings

from matplotlib.mathtext import MathTextParser

_MAX_LABEL = 48
_MATHEMATICS = re.compile(r"\$([^$]+)\$")


def figure_label(text: str) -> str:
    """One line. If its mathematics does not parse, it is shown as it was typed."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    if len(plain_label(printable)) <= _MAX_LABEL and _is_mathematics(printable):
        return printable
    short = printable if len(printable) <= _MAX_LABEL else printable[: _MAX_LABEL - 1] + "…"
    return short.replace("$", r"\$")


def plain_label(text: str) -> str:
    """For where nothing typesets: `$\\alpha = 1$` becomes `α = 1`. Harder mathematics stays."""

    def plain(mathematics: re.Match[str]) -> str:
        letters = re.sub(r"\\([A-Za-z]+)", _greek, mathematics[1])
        return mathematics[0] if re.search(r"[\\{}]", letters) else letters

    return _MATHEMATICS.sub(plain, text)


def _greek(command: re.Match[str]) -> str:
    case = "CAPITAL" if command[1][0].isupper() else "SMALL"
    name = command[1].upper().replace("LAMBDA", "LAMDA")  # Unicode's spelling
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {name}")
    except KeyError:
        return command[0]


def _is_mathematics(text: str) -> bool:
    if "$" not in text or text.count("$") % 2:
        return False
    try:
        with warnings.catch_warnings():
            # The glyphs may be missing, or pyparsing may be newer than matplotlib.
            warnings.simplefilter("ignore")
            MathTextParser("path").parse(text)
    except (ValueError, RecursionError):
        return False
    return True
