"""Reduce the rows of one day to one count, without counting a total beside its parts."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hayari.cases.choices import TOTAL, Ambiguous
from hayari.cases.records import Records, is_serial, role
from hayari.cases.vocabulary import is_total, meanings
from hayari.messages import say
from hayari.results import Floats
from hayari.tables.cells import Column
from hayari.tables.text import narrow


def settle_keys(records: Records, measure: str, *, itemised: bool) -> Records:
    """For each key that divides a day, keep its total or agree to add its parts.

    The keys of the result are those to add over.
    """
    for name in records.keys:
        records = _keep_total(records, name, measure, by_label=True)
    added: dict[str, Column] = {}
    for name in records.keys:
        if not itemised and name not in records.summed:
            records = _keep_total(records, name, measure, by_label=False)
    for name, key in records.keys.items():
        several = (
            role(key) == "place" and len(key.labels) > 1 and not added and key.labels.count("") == 0
        )
        if several or records.splits(key, added.values()):
            province = records.provinces and role(key) == "place"
            if not (itemised or province or name in records.summed):
                _check_addable(name, key)
            added[name] = key
    named = [name for name, key in added.items() if not is_serial(key)]
    notes = [say("The rows were added up over {names}.", names=[f'"{name}"' for name in named])]
    return replace(records, keys=added).noting(*notes[: len(named)])


def is_sum(whole: Floats, parts: Floats, largest_part: float) -> bool:
    """Whether some counts are, day by day, the sum of several others and perhaps a few more."""
    size = whole.sum()
    if np.count_nonzero(whole) < 2 or largest_part >= size:
        return False
    if np.allclose(whole, parts):
        return True
    close = np.abs(whole - parts).sum() <= 0.04 * size and (whole >= parts).mean() >= 0.9
    return bool(close and largest_part < 0.9 * size and np.count_nonzero(whole) >= 5)


def _keep_total(records: Records, name: str, measure: str, *, by_label: bool) -> Records:
    key = records.keys[name]
    if len(key.labels) < 2 or is_serial(key) and role(key) == "code" or not records.splits(key):
        return records
    if by_label:
        subtotals = np.array(["subtotal" in meanings(label) for label in key.labels])
        if subtotals.any() and not subtotals.all():
            return _keep_total(records.keep(~subtotals[key.ids]), name, measure, by_label=True)
    numbers = np.nan_to_num(records.measures[measure].numbers)
    label = _labelled_total(key, numbers) if by_label else _computed_total(records, key, numbers)
    if label is None:
        return records
    if label:
        note = say(
            'Under "{name}", "{label}" was read as the total of the other rows.',
            name=name,
            label=label,
        )
    else:
        note = say(
            'The rows with no "{name}" were read as the whole, and the others left out.', name=name
        )
    return records.keep(key.equals(label)).noting(note)


def _labelled_total(key: Column, numbers: Floats) -> str | None:
    sizes = np.bincount(key.ids, numbers)
    totals = [index for index, label in enumerate(key.labels) if is_total(label)]
    return key.labels[max(totals, key=sizes.__getitem__)] if totals else None


def _computed_total(records: Records, key: Column, numbers: Floats) -> str | None:
    sizes = np.bincount(key.ids, numbers)
    top = int(sizes.argmax())
    # A place's own row has no province. So has a row of unknown province, but it is small.
    if (
        not key.labels[top]
        and sizes[top] >= 0.45 * sizes.sum()
        and "remark" not in meanings(key.name)
    ):
        return ""
    slots, own = records.slots(), key.ids == top
    whole, parts = np.bincount(slots, numbers * own), np.bincount(slots, numbers * ~own)
    both = (np.bincount(slots, own) > 0) & (np.bincount(slots, ~own) > 0)
    second = np.sort(np.bincount(key.ids, numbers * both[slots]))[-2]
    return key.labels[top] if is_sum(whole[both], parts[both], second) else None


def _check_addable(name: str, key: Column) -> None:
    labels = sorted(key.labels)
    if role(key) == "place":
        raise Ambiguous(
            say("The file holds several places."), "place", [TOTAL, *filter(None, labels)]
        )
    if role(key) == "part" and _overlap(labels):
        raise Ambiguous(say('The groups under "{name}" overlap.', name=name), "where", labels, name)
    if role(key) != "part" and not is_serial(key):
        problem = say(
            'The rows under "{name}" are several series; "total" adds them up.', name=name
        )
        raise Ambiguous(problem, "where", [TOTAL, *labels], name)


def _overlap(labels: list[str]) -> bool:
    """Whether age groups such as 0-4, 5-14, 0-14 and 65+ cover any age twice."""
    ranges = []
    for label in map(narrow, labels):
        ages = [int(digits) for digits in re.findall(r"\d{1,3}", label)]
        if re.search(r"month|mo\b|月", label):
            continue
        if len(ages) == 2:
            ranges.append((ages[0], ages[1]))
        elif len(ages) == 1 and re.search(r"\+|>|以上|over|plus", label):
            ranges.append((ages[0], 200))
        elif len(ages) == 1 and re.search("<|未満|under", label):
            ranges.append((0, ages[0]))
    return any(later[0] < earlier[1] for earlier, later in pairwise(sorted(ranges)))
