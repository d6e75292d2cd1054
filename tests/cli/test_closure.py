import json
from pathlib import Path

import pytest

GRID = "--start-days", "2,40", "--length-days", "10:50:3"


@pytest.fixture(autouse=True)
def _scenario(hayari_command):
    Path("s.toml").write_text(hayari_command("example", "two-cities")[1], encoding="utf-8")


def test_the_report_has_the_three_charts_and_the_stochastic_answer(hayari_command):
    code, out, _ = hayari_command("closure", "s.toml", *GRID, "--delay-days", 7, "--runs", 40)
    assert code == 0
    assert "the most efficient is to close for 50 days from day 2" in out
    assert "Stochastic epidemics that reach it" in out
    report = Path("hayari-output/report.html").read_text(encoding="utf-8")
    for title in ("Peak delay in", "for each day closed", "closed for good on day 2"):
        assert title in report
    assert not Path("hayari-output/closure.checkpoint").exists()


def test_json_gives_every_place(hayari_command):
    more = "--set", "population.commuters.0.people=2000"
    out = hayari_command("closure", "s.toml", *GRID, *more, "--runs", 0, "--json")[1]
    places = json.loads(out)["places"]
    assert places["two"]["closed_for_good"]["delay_days"] == pytest.approx(11.4, abs=0.05)
    assert [len(each["closures"]) for each in places.values()] == [6, 6]


def test_without_an_epidemic_there_is_nothing_to_delay(hayari_command):
    code, _, err = hayari_command("closure", "s.toml", "--set", "disease.transmission_per_day=0.1")
    assert code == 2 and "no epidemic to delay: R0 is 0.4" in err


def test_no_closure_helps_the_place_where_it_began(hayari_command):
    out = hayari_command("closure", "s.toml", *GRID, "--place", "one", "--runs", 0)[1]
    assert "None of the lengths tried delays" in out and "0.4 days earlier" in out
