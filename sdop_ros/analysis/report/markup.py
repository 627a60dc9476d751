"""Building HTML in which text stays text."""

from html import escape

_VOID = ("img", "meta", "link")


class Html(str):
    """Markup. Any other string is text, and is escaped on its way in."""


def tag(name: str, /, *children: str, **attributes: str) -> Html:
    """An element. `class_` stands for `class`."""
    listed = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items())
    if name in _VOID:
        return Html(f"<{name}{listed}>")
    inner = "".join(child if isinstance(child, Html) else escape(child) for child in children)
    return Html(f"<{name}{listed}>{inner}</{name}>")
