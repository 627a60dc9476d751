"""The report as one HTML page that needs no other file and runs no script."""

from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from matplotlib.colors import to_hex

from sdop_ros.analysis.palette import robot_colour
from sdop_ros.analysis.plots.labels import plain_label
from sdop_ros.analysis.report import facts
from sdop_ros.analysis.report.differences import ABSENT, differences
from sdop_ros.analysis.report.markup import Html, tag
from sdop_ros.analysis.report.stylesheet import STYLESHEET
from sdop_ros.analysis.report.topics import Topic
from sdop_ros.analysis.run import Run
from sdop_ros.analysis.summary import verdict
from sdop_ros.scenario.parsing.decoding import decode

_MAX_ROBOTS_LISTED = 20
_MAX_SOURCE_SHOWN = 20_000  # characters


class Picture(NamedTuple):
    topic: Topic
    label: str | None
    """The run that it shows, where that needs saying."""
    image_format: str
    content: bytes


def render_page(runs: Mapping[str, Run], sections: Mapping[str, Sequence[Picture]]) -> str:
    runs = _with_plain_labels(runs)
    only = next(iter(runs.values())) if len(runs) == 1 else None
    title = only.scenario.name if only else f"{len(runs)} runs side by side"
    parts = [tag("p", "sdop_ros rendezvous report", class_="kicker"), tag("h1", title)]
    parts += _headline(only) if only else _comparison(runs)
    if notes := [n if only else f"{k}: {n}" for k, run in runs.items() for n in facts.notes(run)]:
        parts.append(tag("ul", *(tag("li", note) for note in notes), class_="notes"))
    for heading, pictures in sections.items():
        if pictures:
            cards = (_card(topic, list(same)) for topic, same in groupby(pictures, lambda p: p[0]))
            parts += [tag("h2", heading), tag("div", *cards, class_="cards")]
    set_up = _facts_table(list(map(facts.set_up, runs.values())), () if only else ["", *runs])
    details = [_titled("Set-up", set_up, wide=not only)]
    for label, run in runs.items():
        suffix = "" if only else f": {label}"
        details.append(_titled(f"Robots at the end{suffix}", *_robots(run)))
    details += [_source(run, "" if only else f": {label}") for label, run in runs.items()]
    parts += [tag("h2", "Details"), tag("div", *details, class_="cards")]
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", STYLESHEET),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', tag('main', *parts)), lang='en')}\n"


def _with_plain_labels(runs: Mapping[str, Run]) -> Mapping[str, Run]:
    plain = {plain_label(label): run for label, run in runs.items()}
    return plain if len(plain) == len(runs) else runs


def _verdict(run: Run) -> Html:
    return tag("span", verdict(run.result), class_="good" if run.result.converged else "bad")


def _headline(run: Run) -> list[Html]:
    tiles = (tag("div", tag("dt", k), tag("dd", v)) for k, v in facts.outcome(run).items())
    return [tag("p", _verdict(run), class_="verdict"), tag("dl", *tiles, class_="tiles")]


def _comparison(runs: Mapping[str, Run]) -> list[Html]:
    outcomes = [{"Outcome": _verdict(run), **facts.outcome(run)} for run in runs.values()]
    # The fullest comes first, so that its order is the table's.
    keys = [key for outcome in sorted(outcomes, key=len, reverse=True) for key in outcome]
    columns = [{**dict.fromkeys(keys, ABSENT), **outcome} for outcome in outcomes]
    differing = differences([run.scenario for run in runs.values()])
    rows = ([key, *cells] for key, cells in differing.items())
    settings = _table(["", *runs], rows) if differing else tag("p", "Their settings are the same.")
    cards = (
        _titled("What differs", settings, wide=True),
        _titled("Results", _facts_table(columns, header=["", *runs]), wide=True),
    )
    return [tag("div", *cards, class_="cards")]


def _facts_table(columns: Sequence[Mapping[str, str]], header: Sequence[str] = ()) -> Html:
    return _table(header, ([key, *(column[key] for column in columns)] for key in columns[0]))


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Html:
    lines = [tag("tr", *(tag("th", cell, scope="col") for cell in header))] if header else []
    for first, *rest in rows:
        lines.append(tag("tr", tag("th", first, scope="row"), *(tag("td", c) for c in rest)))
    return tag("div", tag("table", *lines), class_="scroll")


def _titled(heading: str, *content: Html, wide: bool = False) -> Html:
    return tag("section", tag("h3", heading), *content, class_="card wide" if wide else "card")


def _card(topic: Topic, pictures: Sequence[Picture]) -> Html:
    figures = []
    for _, label, image_format, content in pictures:
        source = f"data:image/{image_format};base64,{b64encode(content).decode()}"
        caption = [tag("figcaption", label)] if label else []
        figures.append(tag("figure", *caption, tag("img", src=source, alt=topic.heading)))
    body = tag("p", topic.explanation), tag("div", *figures, class_="pictures")
    return _titled(topic.heading, *body, wide=len(pictures) > 1)


def _robots(run: Run) -> list[Html]:
    names, rows = run.scenario.names, []
    for index, name in enumerate(names[:_MAX_ROBOTS_LISTED]):
        swatch = tag("span", class_="swatch", style=f"background: {to_hex(robot_colour(index))}")
        cells = [ABSENT, ABSENT, "not heard from"]
        if (robot := run.result.robots.get(name)) is not None:
            state = f"{robot.place}: {robot.hold}" if robot.hold else robot.place
            cells = [facts.short_point(robot.position), facts.short_point(robot.estimate), state]
        rows.append([tag("span", swatch, name), *cells])
    table = _table(["Robot", "Position (m)", "Estimate (m)", "State"], rows)
    unlisted = len(names) - len(rows)
    return [table, tag("p", f"And {unlisted:,} more robots.")] if unlisted else [table]


def _source(run: Run, suffix: str) -> Html:
    text = decode(run.scenario.source, run.scenario.name)
    shown = text if len(text) <= _MAX_SOURCE_SHOWN else f"{text[:_MAX_SOURCE_SHOWN]}\n…"
    summary = tag("summary", f"Scenario file{suffix}")
    return tag("details", summary, tag("pre", shown), class_="card wide")
