import io
import subprocess

import numpy as np
import openpyxl
import pytest
from scenarios import CITIES, SIR, cut, scenario

from hayari import simulate
from hayari.output.workbook import workbook_bytes

ISHIGURO = {"model": "infection-age", "infectious_days": 9}
MILLION = {"size": 1_000_000, "initial": {"I": 1, "R": 1000}}
CARE = {
    "kind": "steps",
    "parameter": "fatal_share_of_symptomatic",
    "from_days": [70],
    "factors": [0.2],
}
DOSES = {"kind": "vaccinate", "doses_per_day": 2000, "efficacy": 0.9, "from_day": 10}
ACT = {"measures": [cut(0.9, from_day=25, to_day=60), DOSES], "disease": {"changes": [CARE]}}


def opened(given, **options):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(simulate(given))), **options)


def assert_matches(sheet, given):
    headings = [cell.value for cell in sheet[22]]
    days = np.array(list(sheet.iter_rows(min_row=23, values_only=True)), dtype=float)
    daily = simulate(given).to_frame()
    for heading, key in {
        "Susceptible": "S",
        "Infectious": "I",
        "Falling ill": "symptomatic",
        "Dead": "D",
    }.items():
        found = days[:, [each == heading for each in headings]].T.ravel()
        np.testing.assert_allclose(found, daily[key], rtol=1e-7, atol=1e-6)


def test_the_live_sheet_recalculates_to_the_engines_answer(program, tmp_path):
    given = scenario(ISHIGURO, MILLION, days=150, alternatives={"act": ACT})
    assert_matches(opened(given, data_only=True)["Live model"], given)

    book = opened(given)
    sheet = book["Live model"]
    assert (sheet["A4"].value, sheet["B22"].value) == (
        "Chance of infection per contact",
        "Contact factor",
    )
    sheet["B4"], sheet["B53"] = 0.013, 0.5
    book.save("changed.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = [profile, "--headless", "--convert-to", "xlsx", "--outdir", "done", "changed.xlsx"]
    subprocess.run([program("soffice", "libreoffice"), *convert], check=True, capture_output=True)

    changes = {
        "disease.infection_chance_per_contact": 0.013,
        "measures": [cut(0.5, from_day=30, to_day=31)],
    }
    recalculated = openpyxl.load_workbook("done/changed.xlsx", data_only=True)["Live model"]
    assert_matches(recalculated, given.with_values(changes))
    assert len(sheet._charts) == 3


def test_without_an_alternative_the_second_future_is_a_copy():
    sheet = opened(scenario(ISHIGURO, MILLION, days=5, engine="stochastic"))["Live model"]
    assert (sheet["C3"].value, sheet["C4"].value) == ("Your alternative", "=B4")


@pytest.mark.parametrize("name", ["=1+1", "{=1+1}", "<r>&</r>"])
def test_results_are_written_and_a_users_text_stays_text(name):
    given = scenario(SIR, CITIES, days=10, alternatives={name: {"measures": [cut(0.5)]}})
    book = opened(given)
    assert "Live model" not in book
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    headings, *rows = book["daily"].values
    assert rows[-1][0].strip() == name
    assert [row[headings.index("I")] for row in rows] == pytest.approx(
        simulate(given).to_frame()["I"].tolist()
    )
