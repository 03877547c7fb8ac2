"""`report`: one page that stands alone, and that loses nothing when the work is cut short."""

import base64
import json
import re
from html.parser import HTMLParser

import pytest

from exactctm import Day, Incident, InputError, Model, Stop, check, example, report
from exactctm.analyses import report as studies
from exactctm.analyses.day import DayRun

HOSTILE = '<script>alert("x")</script><img src=x>&'
PROJECTS = f"""
days_per_year = 250
value_of_time = 25
[[project]]
name = '{HOSTILE}'
yearly_cost = 100000
change = ["duration_minutes[crash]*=0.5"]
"""
ROAD = Model(
    name=HOSTILE,
    cell_names=[HOSTILE, "</title></style>"],
    free_flow_speed=60,
    wave_speed=20,
    jam_density=400,
    capacity=6000,
    inflow=[3000, 600],
    incidents=[Incident(name="crash", cell=2, remaining=0.3, rate=0.5, duration_minutes=20)],
)
PEAK = Day(time=[0, 7, 9], demand_factor=[1, 1.8, 1])


class Page(HTMLParser):
    """The elements with their attributes, and the text of each section."""

    def __init__(self, path):
        super().__init__()
        self.elements, self.sections, self._section = [], {}, "top"
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        if tag == "section":
            self._section = dict(attributes)["id"]

    def handle_data(self, data):
        self.sections[self._section] = self.sections.get(self._section, "") + data

    def values(self, tag, attribute):
        return [given[attribute] for name, given in self.elements if name == tag and attribute in given]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "projects.toml").write_text(PROJECTS, encoding="utf-8")
    study = report(
        ROAD.with_day(PEAK), folder / "page.html", projects=folder / "projects.toml", tolerance=0.5
    )
    return study, Page(folder / "page.html")


def test_a_day_has_every_part(written):
    study, page = written
    assert study.reached and not study.left_out
    parts = ["verdict", "limit", "day", "delay", "reliability", "metering", "projects"]
    assert list(page.sections) == ["top", "glance", "road", *parts, "assumptions"]
    assert len(page.values("img", "src")) == 7 and "No driver diverts" in page.sections["assumptions"]
    assert "times its cost" in page.sections["glance"]
    assert json.loads(json.dumps(study.to_json()))["delay"]["daily_delay"] == study.delay.daily_delay


def test_proofs_and_estimates_are_marked(written):
    _, page = written
    marks = [kind.split()[1] for kind in page.values("p", "class") if kind.startswith("finding")]
    assert marks == (["proved"] * 2 + ["estimate"] * 5) * 2  # at a glance, and in each part


def test_the_page_needs_nothing_else(written):
    _, page = written
    addresses = [given[key] for _, given in page.elements for key in ("src", "href") if key in given]
    assert all(address.startswith(("data:", "#")) for address in addresses)
    assert {address[1:] for address in addresses if address[0] == "#"} <= set(page.sections)
    assert not re.search(r"url\(|@import", page.sections["top"])


def test_names_stay_text(written):
    _, page = written
    assert "script" not in dict(page.elements)
    assert all(HOSTILE in page.sections[section] for section in ("top", "glance", "road", "projects"))


def test_the_certificates_on_the_page_are_valid_for_the_road(written):
    study, page = written
    saved = [address.partition(",")[2] for address in page.values("a", "href") if address[0] != "#"]
    assert len(saved) == 2
    assert all(check(json.loads(base64.b64decode(content)), study.model).valid for content in saved)


def test_parts_that_do_not_apply_are_left_out_with_a_reason(run, examples, tmp_path):
    options = ["--set", "inflow_2=0", "--set", "inflow_1=5000", "--tolerance", "1"]
    status, out, _ = run("report", examples / "example1.toml", "--out", tmp_path / "page.html", *options)
    reasons = Page(tmp_path / "page.html").sections["left-out"]
    assert status == 0 and "The road is unstable" in out
    assert all(words in reasons for words in ("demand is constant", "proved unstable", "no on-ramp"))


def test_ctrl_c_keeps_the_parts_so_far(tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(studies, "delay", interrupt)
    monkeypatch.setattr(DayRun, "plot", interrupt)
    study = report(ROAD.with_day(PEAK), tmp_path / "page.html")
    page = Page(tmp_path / "page.html")
    assert study.stop is Stop.INTERRUPTED and list(study.left_out) == [
        "delay",
        "reliability",
        "metering",
        "projects",
    ]
    assert "not complete: the study was interrupted" in page.sections["top"]
    assert "drawing was interrupted" in page.sections["day"] and len(page.values("img", "src")) == 2


def test_ctrl_c_within_a_part_ends_the_study():
    def interrupt(message):
        if message.startswith("delay: simulated"):
            raise KeyboardInterrupt

    study = report(ROAD, progress=interrupt)
    assert study.stop is Stop.INTERRUPTED and study.delay.mean_bound and study.reliability is None
    assert re.search(r"Delay +estimate .* This is rough.* Delay +proved", " ".join(study.text().split()))


def test_without_time_there_is_still_a_page(tmp_path):
    study = report(ROAD, tmp_path / "page.html", time_limit=0)
    assert study.stop is Stop.TIME_LIMIT and study.verdict is None
    assert "Stability: the time limit of 0 s ran out" in Page(tmp_path / "page.html").sections["left-out"]


def test_warnings_head_the_page(run, tmp_path):
    (tmp_path / "cells.csv").write_text(
        "length,free_flow_speed,wave_speed,jam_density,capacity,inflow,grade\n1,60,20,400,6000,3000,4\n"
    )
    run("report", tmp_path / "cells.csv", "--out", tmp_path / "page.html", "--time-limit", "0")
    assert re.search("Warning: .*grade", Page(tmp_path / "page.html").sections["top"])


def test_bad_input_is_refused_before_any_work(run, examples, tmp_path, monkeypatch):
    monkeypatch.setattr(studies, "certify", pytest.fail)
    (tmp_path / "projects.toml").write_text(PROJECTS, encoding="utf-8")
    with pytest.raises(InputError, match=r"projects\.toml.*crash"):
        report(example("example2"), projects=tmp_path / "projects.toml")
    with pytest.raises(InputError, match="does not exist"):
        report(ROAD, tmp_path / "nowhere" / "page.html")
    status, _, err = run("report", examples / "example2.toml", "--out", tmp_path / "page.pdf")
    assert status == 2 and "must end in .html" in err
