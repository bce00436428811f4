"""The report page, also in a real browser."""

import base64
import html
import json
import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

import learned_worlds
import mecrs
from learning_helpers import GARDEN, KINDS, linear_columns
from mecrs.cli import main
from mecrs.plot.links import adjusted_rows
from mecrs.tables.hazards.view import View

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
    assert page.tags <= {*TAGS, "pre", "div"}
    assert all(name in page.text for name in names)
    pictures = [address.removeprefix("data:image/svg+xml;base64,") for address in page.sources]
    for picture in (pictures[0], pictures[-1]):
        text = "".join(
            "".join(ElementTree.fromstring(base64.b64decode(picture)).itertext()).split()
        )
        assert all(name.replace(" ", "") in text for name in names)


@pytest.mark.parametrize("kind", KINDS)
def test_the_heat_map_shows_the_probabilities(garden, kind):
    ax = mecrs.plot.edges(garden, kind, ax=figure.Figure().subplots())
    np.testing.assert_array_equal(ax.images[0].get_array().filled(0), garden.edges(kind).values)
    assert tuple(label.get_text() for label in ax.get_yticklabels()) == garden.vertices


def test_names_stay_text_in_the_page(hostile_page):
    assert_only_text(hostile_page.read_text("utf-8"))


@pytest.fixture(scope="module")
def survey():
    """A treatment that helps, but that the ill take, so that it seems to harm. Age has gaps."""
    rng = np.random.default_rng(1)
    age = rng.normal(50, 10, 1500)
    illness = (age - 50) / 10 + rng.normal(size=1500)
    dose = illness + rng.normal(size=1500)
    ward = np.array(["north", "east", "south"])[np.digitize(age + rng.normal(0, 8, 1500), [45, 55])]
    columns = {"age": np.where(rng.random(1500) < 0.1, np.nan, age), "ward": ward}
    columns |= {
        "illness": illness,
        "dose": dose,
        "health": dose - 3 * illness + rng.normal(size=1500),
    }
    knowledge = mecrs.Knowledge(tiers=[["age"], ..., ["dose"], ["health"]])
    return mecrs.learn(columns, knowledge=knowledge, seed=1)


@pytest.fixture(scope="module")
def survey_page(survey, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "survey.html"
    mecrs.plot.write_report(survey, path, effects=[survey.effect("dose", "health")])
    return path


def test_the_page_opens_with_the_graph_and_has_every_part(survey, survey_page):
    source = survey_page.read_text("utf-8")
    assert re.search("</h1>\\s*<figure>", source)
    titles = re.findall("<h3>(.*?)</h3>", source)
    wanted = ["Links", "Effect of dose on health", "The rows behind each link", "Gaps", "Methods"]
    assert [title for title in titles if title in wanted] == wanted
    text = Page(source).text
    assert "dose and health: >99%. Adjusted for illness." in text
    assert source.count("<img") == 3 + survey.consensus().n_edges
    cited = set(re.findall(r"([A-Z]\w+)(?: et al\.| and \w+), (\d{4})", text))
    assert len(cited) >= 3
    assert all(re.search(rf"<li>{author}[^<]*\({year}\)", source) for author, year in cited)


def test_a_link_is_shown_adjusted_for_the_other_causes(survey):
    view = View(survey._run.table)
    illness, dose, health = map(survey.vertices.index, ("illness", "dose", "health"))
    raw, adjusted = (adjusted_rows(view, dose, health, given) for given in ([], [illness]))
    assert np.polyfit(raw.x, raw.y, 1)[0] == pytest.approx(-1, abs=0.15)
    assert np.polyfit(adjusted.x, adjusted.y, 1)[0] == pytest.approx(1, abs=0.1)


def test_the_rows_can_be_kept_off_the_page(tmp_path):
    page = tmp_path / "page.html"
    assert main(["learn", str(GARDEN), "--report", str(page), "--no-rows"]) == 0
    assert page.read_text("utf-8").count("<img") == 2


@pytest.fixture
def browse(tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if browser is None:
        pytest.skip("no Chromium or Chrome is installed")
    options = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path}"]
    # The browser itself must call nobody either.
    options += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]

    def run(page, action="--dump-dom"):
        command = [browser, *options, action, page.as_uri()]
        return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()

    return run


def measured(browse, page, folder, width):
    """Without its policy, and in a frame, since a window cannot be as narrow as a phone."""
    bare = re.sub("<meta http-equiv[^>]*>", "", page.read_text("utf-8"))
    facts = """{
        loaded: [...inner.images].map(image => image.naturalWidth > 0),
        spare: inner.documentElement.clientWidth - inner.documentElement.scrollWidth,
        hit: inner.title == 'hit',
    }"""
    probe = f"""onload = () => {{
        const inner = frames[0].document;
        document.title = JSON.stringify({facts});
    }}"""
    frame = f'<iframe width="{width}" srcdoc="{html.escape(bare)}"></iframe>'
    (folder / "probed.html").write_text(
        f'<meta charset="utf-8"><script>{probe}</script>{frame}', "utf-8"
    )
    return json.loads(re.search("<title>({.*?})</title>", browse(folder / "probed.html"))[1])


@pytest.mark.slow
def test_a_browser_shows_the_page_and_runs_nothing(browse, hostile_page, tmp_path):
    found = measured(browse, hostile_page, tmp_path, 360)
    assert found == {"loaded": [True] * len(found["loaded"]), "spare": 0, "hit": False}
    assert len(found["loaded"]) >= 6
    assert_only_text(browse(hostile_page))


@pytest.mark.slow
def test_the_page_fits_a_phone_and_prints(browse, survey_page, tmp_path):
    assert measured(browse, survey_page, tmp_path, 360)["spare"] == 0
    browse(survey_page, f"--print-to-pdf={tmp_path / 'page.pdf'}")
    pages = [
        page.extract_text()
        for page in pytest.importorskip("pypdf").PdfReader(tmp_path / "page.pdf").pages
    ]
    assert 3 <= len(pages) <= 6
    assert all(word in pages[0] for word in ("likely links", "known direction", "tier 4"))
    assert "Cinelli and Hazlett" in "".join(pages)


@pytest.mark.parametrize(
    ("world", "caption", "method"),
    [
        (learned_worlds.confounded, "Hidden common causes", "Richardson and Spirtes (2002)"),
        (learned_worlds.series, "rain[t-2] and river", "the 2 steps before it"),
        (learned_worlds.grouped, ", between groups: ", "Each group had its own level"),
    ],
)
def test_the_page_has_hidden_causes_lags_and_groups(world, caption, method, tmp_path):
    mecrs.plot.write_report(world(), tmp_path / "page.html")
    text = Page((tmp_path / "page.html").read_text("utf-8")).text
    assert caption in text
    assert method in text
    assert "<img" in world()._repr_html_()
