import pickle
from pathlib import Path

import pytest

from hayari import InputError, read_scenario, simulate
from hayari.scenario.reading import parse_scenario

TEXT = """# 二つの都市の感染症
disease = { model = "SIR", r0 = 2, infectious_days = 4 }
[population]
places = { "東京" = 3000, "横浜" = 1000 }
initial = { I = { "東京" = 1 } }
"""
WITH_TABLE = TEXT.replace('{ "東京" = 3000, "横浜" = 1000 }', '"tables/人口.csv"')


@pytest.fixture
def with_table():
    Path("study/tables").mkdir(parents=True)
    Path("study/tables/人口.csv").write_text("地域,人口\n東京,3000\n横浜,1000\n", encoding="cp932")
    Path("study/s.toml").write_text(WITH_TABLE, encoding="utf-8")
    return read_scenario("study/s.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_files_from_notepad(encoding):
    Path("s.toml").write_bytes(TEXT.replace("\n", "\u3000\r\n").encode(encoding))
    assert read_scenario("s.toml") == parse_scenario(TEXT)


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ('ages = "C:\\Users\\ages.csv"', "backslash"),
        ("size = 1,000", "1_000"),
        ("size = １０００", "half-width"),
        ("by = 40%", "0.4"),
        ("start = 2025/01/31", "2025-01-31"),
        ("model = SIR", "double quotes"),
        ("ages = { 若者 = 1 }", "double quotes"),
    ],
)
def test_a_syntax_error_shows_the_line_and_a_fix(line, hint):
    with pytest.raises(InputError, match="line 6") as refused:
        parse_scenario(f"{TEXT}{line}\n")
    assert line in refused.value.message
    assert hint in refused.value.message.splitlines()[-1]


@pytest.mark.parametrize("content", [None, b"", b"\x00\x01\x02\x03" * 99, b"a=" + b"[" * 9999])
def test_other_files_are_refused_by_name(content):
    if content is not None:
        Path("s.toml").write_bytes(content)
    with pytest.raises(InputError, match=r"s\.toml: "):
        read_scenario("s.toml")


def test_a_scenario_carries_its_tables(with_table):
    Path("study/tables/人口.csv").unlink()
    copy = pickle.loads(pickle.dumps(with_table)).with_values({"disease.r0": 3})
    assert list(simulate(copy).to_dict()["scenarios"]["main"]["places"]) == ["東京", "横浜"]


def test_paths_stay_valid_from_another_folder(with_table):
    Path("elsewhere").mkdir()
    Path("elsewhere/s.toml").write_text(with_table.to_toml(Path("elsewhere")), encoding="utf-8")
    assert read_scenario("elsewhere/s.toml").groups.people.sum() == 4000


def test_a_parsed_text_never_reads_a_file(with_table):
    path = with_table.sources.paths()[-1].as_posix()
    signal = {"kind": "signal", "table": path, "column": "人口"}
    with pytest.raises(InputError, match="may not read files"):
        parse_scenario(WITH_TABLE.replace("tables/人口.csv", path))
    for values in ({"alternatives.a.population.ages": path}, {"disease.changes": [signal]}):
        with pytest.raises(InputError, match="may not read files"):
            parse_scenario(TEXT).with_values(values)
