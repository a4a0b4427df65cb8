"""`mrp check --html`: one small page, on which names stay text."""

from html.parser import HTMLParser

import numpy as np

from checker import check, cluster_of
from mrp_suite.picture.page import write_page
from mrp_suite.wording.checked import Checked
from tests.commands import mrp
from tests.tables import folder_of, hosts


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data + " "


def test_it_shows_the_use_the_violations_and_the_moves_in_plain_text(tmp_path):
    machines, processes, *others = hosts([6], [5])
    processes[0]["process"] = name = "<script src=x></script>&amp;"
    folder = folder_of(tmp_path, machines, processes, *others)
    (tmp_path / "steps.csv").write_text(f"step,process,from,to\n1,{name},h0,h1\n")
    assert mrp("check", folder, tmp_path / "steps.csv", "--html", tmp_path / "page.html").returncode == 1
    page = Page(tmp_path / "page.html")
    for part in (
        "Infeasible",
        f"step 1: {name} cannot move to h1",
        "h0: 6 of 10, 60%",
        "h1: 11 of 10, 110%",
        "1 too much",
    ):
        assert part in page.text
    assert ("class", "over") in page.attributes
    assert "script" not in page.tags
    assert not {"src", "href"} & {key for key, _ in page.attributes}
    assert "also an input" in mrp("check", folder, tmp_path / "steps.csv", "--html", tmp_path / "steps.csv").stderr


def test_it_stays_under_2_mb_with_long_names_and_many_resources(tmp_path):
    amounts, long = [f"resource {r}" for r in range(12)], '"' * 100
    machines = [{"machine": f"{long}{m}"} | dict.fromkeys(amounts, 1_000_000_007) for m in range(5_000)]
    processes = [{"process": f"{long}{p}", "machine": f"{long}{p}"} | dict.fromkeys(amounts, 7e8) for p in range(5_000)]
    cluster, plan = cluster_of(machines, processes), np.arange(5_000) // 2
    write_page(tmp_path / "page.html", cluster, Checked("plan", plan, check(cluster, plan), []))
    assert (tmp_path / "page.html").stat().st_size < 2_000_000
    assert Page(tmp_path / "page.html").tags.count("svg") == 24
