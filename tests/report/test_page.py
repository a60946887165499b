"""The page as headless Chromium shows it."""

import shutil

import pytest

from sparge.campaign.simulate import simulate_campaign
from sparge.report import contents

pytestmark = pytest.mark.slow

LONG = "a_name_without_any_space_that_goes_on_for_longer_than_a_narrow_screen_is_wide"
SETTINGS = f"""\
name: <script>console.error(1)</script> {LONG}
notes: <img src=missing.png>
column: {{diameter: 19 cm, height: 190 cm}}
fluids: {{liquid: water, gas: air}}
instruments:
  gamma: {{empty: empty.csv, full: full.csv}}
  pressure: {{sections: {{low: [20 cm, 90 cm], {LONG}: [90 cm, 160 cm]}}}}
runs:
  "50% #1?&é": {{gas_velocity: 6 cm/s, pressure: {{file: a.csv}}, gamma: {{operating: ga.csv}}}}
  {LONG}: {{gas_velocity: 12 cm/s, pressure: {{file: b.csv}}}}
  lost: {{gas_velocity: 9 cm/s, pressure: {{file: {LONG}.csv}}}}
"""
UNFOLD = """(async () => {
    for (const each of document.querySelectorAll("details")) each.open = true;
    for (const image of document.images) image.loading = "eager";
    await Promise.all([...document.images].map(image => image.decode()));
    return document.images.length;
})()"""
FAULTS = """(() => {
    const all = [...document.body.querySelectorAll("*")], root = document.documentElement;
    const ids = all.map(each => each.id).filter(Boolean);
    const named = (test) => all.filter(test).map(each => each.outerHTML.slice(0, 80));
    const right = (each) => each.getBoundingClientRect().right;
    return {
        overflow: root.scrollWidth > root.clientWidth,
        repeated_ids: ids.length != new Set(ids).size,
        broken_links: named(e => e.href && !ids.includes(e.getAttribute("href").slice(1))),
        cut_off: named(e => !e.closest(".scroll *") && right(e) > innerWidth),
        small_print: named(e => parseFloat(getComputedStyle(e).fontSize) < 12),
        // The 9 pt letters of a figure 9 inches wide are 1/72 of its width.
        small_figures: named(e => e.matches("figure img") && e.width / 72 < 9.5),
        no_alt: named(e => e.matches("img") && !e.alt),
    };
})()"""


def faults(tab):
    return {name: found for name, found in tab.evaluate(FAULTS).items() if found}


def test_the_page_is_sound_when_mailed_alone_and_when_its_figures_lie_beside_it(
    campaign, report, tab, tmp_path, monkeypatch
):
    campaign.settings(SETTINGS)
    simulate_campaign(1, lambda *_: None)
    (campaign.folder / f"{LONG}.csv").unlink()
    assert list(campaign.compute()) == [("lost", "pressure")]
    results = report()
    count = len(list(results.glob("figures/*/*.svg")))
    mailed = shutil.copy(results / "report.html", tmp_path / "mailed.html")

    for width in (400, 1400):
        tab.open(mailed, width)
        assert tab.evaluate(UNFOLD) == count >= 7
        assert (faults(tab), tab.complaints, tab.requests) == ({}, [], [mailed.as_uri()])
    assert tab.evaluate("document.querySelector('h1').innerText").startswith("<script>")

    monkeypatch.setattr(contents, "MOST_FIGURES", 3)
    page = report() / "report.html"
    for width in (400, 1400):
        tab.open(page, width)
        assert (faults(tab), tab.requests) == ({}, [page.as_uri()])
        tab.evaluate("document.querySelector('a[href=\"#run-2\"]').click()")
        assert tab.evaluate("document.getElementById('run-2').checkVisibility()")
        assert tab.evaluate(UNFOLD) == count
        assert (faults(tab), tab.complaints) == ({}, [])
        fetched = set(tab.requests[1:])
        assert len(fetched) == count - len(list(results.glob("figures/campaign/*")))
        assert all(each.startswith((results / "figures").as_uri()) for each in fetched)


def test_the_checks_notice_a_faulty_page(tab, tmp_path):
    page = tmp_path / "faulty.html"
    page.write_text('<a href="#no">a</a><p style="width: 900px; font-size: 8px"><img src="no.png">')

    tab.open(page, 400)

    assert faults(tab).keys() == {"overflow", "broken_links", "cut_off", "small_print", "no_alt"}
    assert (bool(tab.complaints), tab.requests[1:]) == (True, [(tmp_path / "no.png").as_uri()])
