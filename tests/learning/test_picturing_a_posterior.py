"""The plots, and the report page in a real browser."""

import base64
import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

import mecrs
from learning_helpers import GARDEN, KINDS, linear_columns
from mecrs.cli import main

figure = pytest.importorskip("matplotlib.figure")

HOSTILE = [
    "<script>document.title='hit'</script>",
    '"><img src=x onerror=alert(1)>',
    "</table></svg><!--",
    r"$\frac{$ &amp; ]]>",
    "血圧\x07",
]
TAGS = {"html", "head", "meta", "style", "title", "body", "section", "h1", "h3", "p", "small"}
TAGS |= {"table", "thead", "tbody", "tr", "th", "td", "figure", "figcaption", "img", "ul", "li"}


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def garden():
    return mecrs.learn(GARDEN, seed=1)


@pytest.fixture(scope="module")
def hostile_page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    mecrs.Table(dict(zip(HOSTILE, linear_columns(5, 400), strict=True))).to_csv(folder / "t.csv")
    assert main(["learn", str(folder / "t.csv"), "--report", str(folder / "page.html")]) == 0
    return folder / "page.html"


def assert_only_text(source):
    page, names = Page(source), [name.replace("\x07", r"\x07") for name in HOSTILE]
    assert page.tags <= {*TAGS, "pre"}
    assert all(name in page.text for name in names)
    assert len(page.sources) == 3
    pictures = [address.removeprefix("data:image/svg+xml;base64,") for address in page.sources]
    for picture in pictures[:2]:
        texts = list(ElementTree.fromstring(base64.b64decode(picture)).itertext())
        assert all(name in texts for name in names)


@pytest.mark.parametrize("kind", KINDS)
def test_the_heat_map_shows_the_probabilities(garden, kind):
    ax = mecrs.plot.edges(garden, kind, ax=figure.Figure().subplots())
    np.testing.assert_array_equal(ax.images[0].get_array().filled(0), garden.edges(kind).values)
    assert tuple(label.get_text() for label in ax.get_yticklabels()) == garden.vertices


def test_likelier_edges_are_darker(garden):
    places = {name: (at, at * at) for at, name in enumerate(garden.vertices)}
    ax = mecrs.plot.consensus(garden, 0.03, positions=places, ax=figure.Figure().subplots())
    arrows = [text for text in ax.texts if getattr(text, "arrow_patch", None)]
    assert len(arrows) == garden.consensus(0.03).n_edges > 9
    chances = [garden.edges("adjacent").values[int(a.xy[0]), int(a.xyann[0])] for a in arrows]
    lightness = np.array([sum(arrow.arrow_patch.get_edgecolor()) for arrow in arrows])
    assert np.corrcoef(chances, lightness)[0, 1] < -0.99


def test_names_stay_text_in_the_page(hostile_page):
    assert_only_text(hostile_page.read_text("utf-8"))


@pytest.mark.slow
def test_a_browser_shows_the_page_and_runs_nothing(hostile_page, tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if browser is None:
        pytest.skip("no Chromium or Chrome is installed")
    options = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path}"]
    # The browser itself must call nobody either.
    options += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]

    def shown(page):
        command = [browser, *options, "--dump-dom", page.as_uri()]
        return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()

    # Without its policy, the page is safe by its escaping alone.
    bare = re.sub("<meta http-equiv[^>]*>", "", hostile_page.read_text("utf-8"))
    loaded = "[...document.images].map(image => image.naturalWidth > 0)"
    probe = f"<script>onload = () => document.title = {loaded}</script>"
    (tmp_path / "probed.html").write_text(bare + probe, "utf-8")
    assert "<title>true,true,true</title>" in shown(tmp_path / "probed.html")
    assert_only_text(shown(hostile_page))
