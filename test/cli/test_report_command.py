import shutil
from base64 import b64decode
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from PIL import Image

from sdop_ros.cli import main
from support.recordings import FORMAT_1_RUN

FIGURES = {"paths", "close_up", "links", "error", "disagreement", "cost", "sensing_angle"}
AWKWARD = '_<img src=x>&amp; $\\nope{$ "é日本'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.addresses = [], [], []
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.addresses += [value for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(autouse=True)
def _a_run_in_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(FORMAT_1_RUN, "run")


def empty_the_run():
    Path("run/result.json").unlink()
    for name in ("trajectory.csv", "metrics.csv", "links.jsonl"):
        Path("run", name).write_text("")


def test_the_page_holds_its_figures_and_its_path_is_printed(capsys):
    assert main(["report", "run"]) == 0
    assert capsys.readouterr().out == "run/report.html\n"
    page, files = Page("run/report.html"), list(Path("run/report_figures").iterdir())
    assert {file.stem for file in files} == FIGURES
    embedded = {b64decode(a.removeprefix("data:image/png;base64,")) for a in page.addresses}
    assert embedded == {file.read_bytes() for file in files}
    assert "Not converged after 1.0 s." in page.texts
    assert "(0.000, 0.000)" in page.texts


@pytest.mark.filterwarnings("error::UserWarning")
def test_runs_stand_side_by_side_and_a_users_text_stays_text(monkeypatch):
    monkeypatch.setitem(matplotlib.rcParams, "text.usetex", True)
    other = shutil.copytree("run", Path(AWKWARD, "run"))
    source = (other / "scenario.yaml").read_text(encoding="utf-8")
    named = source.replace("name: Two discs", f"name: '{AWKWARD}'")
    (other / "scenario.yaml").write_text(named, encoding="utf-8")
    empty_the_run()
    assert main(["report", str(other), "run", "--out", "both/page.html", "--figures", "SVG"]) == 0
    page = Page("both/page.html")
    assert {AWKWARD, f"{AWKWARD}/run", "Two discs"} <= set(page.texts)
    assert page.tags.count("img") == page.tags.count("figure")
    assert {"paths_1.svg", "paths_2.svg"} < {p.name for p in Path("both/page_figures").iterdir()}
    chart = Path("both/page_figures/error.svg")
    assert ElementTree.parse(chart).getroot().tag.endswith("svg")
    assert "nope" in chart.read_text(encoding="utf-8")


def test_a_comparison_opens_with_what_differs_and_takes_labels_and_a_width():
    short = ["simulate", "paper_empty", "--set", "duration=1"]
    main([*short, "--out", "a"])
    main([*short, "--out", "b", "--set=protocol.stepsize=0.1", "--set=defaults.sensing.angle=0.2"])
    labels = ["--label", r"$\alpha$ fades", "--label", r"$\alpha = 0.1$"]
    assert main(["report", "a", "b", *labels, "--width", "88.9mm"]) == 0
    texts = Page("a/report.html").texts
    assert texts[texts.index("What differs") + 1 : texts.index("Results")] == [
        *("α fades", "α = 0.1"),
        *("protocol.stepsize (α)", "20 / (t + 20)", "0.1"),
        *("every robot's sensing.angle (θ)", "1 / (t + 50)", "0.2"),
    ]
    for path in Path("a/report_figures").iterdir():
        with Image.open(path) as image:
            assert image.width == 3.5 * 200


def test_a_gif_has_a_frame_for_each_snapshot_of_a_short_run():
    assert main(["report", "run", "--gif", "--figures", "none", "--out", "here"]) == 0
    assert [path.name for path in Path("here/report_figures").iterdir()] == ["animation.gif"]
    with Image.open("here/report_figures/animation.gif") as gif:
        assert gif.n_frames == 6
    assert any(a.startswith("data:image/gif") for a in Page("here/report.html").addresses)


def test_a_run_with_no_rows_shows_its_set_up():
    empty_the_run()
    assert main(["report", "run", "--figures", "pdf"]) == 0
    assert "Nothing was recorded, so only the set-up is drawn." in Page("run/report.html").texts
    assert Path("run/report_figures/paths.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent"], "absent does not exist"),
        (["run/result.json"], "is a file, not a folder"),
        (["."], "has no scenario.yaml, trajectory.csv, metrics.csv"),
        (["run", "./run/"], "run is given twice"),
        (["run", "--label", "a", "--label", "b"], "--label for each"),
        (["run", "--width", "88"], "from 2.5 to 20 inches"),
        (["run", "--out", "run/trajectory.csv"], "must end in .html"),
        (["run", "--out", "run/result.json/page.html"], "cannot write run/result.json"),
    ],
)
def test_bad_input_is_refused_with_its_cause_and_nothing_is_written(capsys, arguments, cause):
    assert main(["report", *arguments]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert cause in err
    for path in Path("run").iterdir():
        assert path.read_bytes() == (FORMAT_1_RUN / path.name).read_bytes()
