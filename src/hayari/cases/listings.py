"""Recognise tables that list cases as they came, in place of counting them day by day."""

import numpy as np

from hayari.cases.ranking import Tier, is_plain, tier
from hayari.cases.records import Records, is_serial, role
from hayari.cases.vocabulary import is_total, words

_ONE_CASE = ("case", "case #", "case#", "case number", "patient", "caso", "fall", "症例")


def amounts(records: Records) -> list[str]:
    """The measures that could count something."""
    names = [name for name in records.measures if tier(name) != Tier.NEVER]
    return [name for name in names if not _numbers_rows(records, name)]


def _numbers_rows(records: Records, name: str) -> bool:
    """Whether a column, though it may be named "case", only numbers the rows."""
    numbers = records.measures[name].numbers
    if len(numbers) < 4 or np.isnan(numbers).any() or len(np.unique(numbers)) < len(numbers):
        return False
    consecutive = np.ptp(numbers) < 1.5 * len(numbers)
    if name.startswith("#") and consecutive and len(records.measures) > 1:
        return True
    return bool(consecutive or name.lower() in _ONE_CASE) and not records.is_panel


def has_case_numbers(records: Records) -> bool:
    numbered = any(_numbers_rows(records, name) for name in records.measures)
    return numbered or any(map(is_serial, records.keys.values()))


def is_line_list(records: Records) -> bool:
    """Whether each row is one case: no column counts them, and the rows are of individuals."""
    names = [
        name for name in amounts(records) if records.measures[name].codes.any() or is_plain(name)
    ]
    flags = [name for name in names if not (records.measures[name].numbers > 1).any()]
    if any(tier(name) <= Tier.COUNT and (name not in flags or is_plain(name)) for name in names):
        return False
    keys = list(records.keys.values())
    personal = any(role(key) == "part" for key in keys)
    if names:
        itemised = has_case_numbers(records) or records.count(keys) < 0.9 * len(records.days)
        return itemised and not records.is_panel and (personal or flags == names)
    # A regular table with no numbers has counts that we could not read.
    if records.is_panel and any(
        words(key.name).has("cases", "count") and role(key) != "code" for key in keys
    ):
        return False
    return not keys or not records.is_panel or personal or any(map(is_serial, keys))


def is_herd_list(records: Records, name: str) -> bool:
    """Whether numbered rows each have a size, such as a farm's animals, that is not their cases."""
    sized = (records.measures[name].numbers == 1).mean() < 0.4
    return bool(sized and has_case_numbers(records) and not words(name).has("cases"))


def is_tally(records: Records, name: str) -> bool:
    """Whether rows appear only where there are cases: mostly one each, or a numbered farm's."""
    numbers = records.measures[name].numbers
    if (numbers == 0).mean() >= 0.01 or records.is_panel:
        return False
    if any(is_total(label) for key in records.dividers for label in key.labels[:1000]):
        return False
    repeats = records.count(records.dividers) < len(records.days)
    if (numbers == 1).mean() < 0.4 and not (repeats and has_case_numbers(records)):
        return False
    # A cumulative file, too, has many ones while places report their first case.
    steps = np.diff(numbers[records.order])[np.diff(records.series[records.order]) == 0]
    return not words(name).has("cumulative") and bool((steps < 0).sum() >= (steps > 0).sum() / 3)
