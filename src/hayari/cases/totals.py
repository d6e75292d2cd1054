"""Find the totals that stand among their parts, so that nothing is counted twice."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hayari.cases.choices import TOTAL, Ambiguous
from hayari.cases.records import Records, is_serial, role
from hayari.cases.vocabulary import is_total, words
from hayari.messages import say
from hayari.results import Floats
from hayari.tables.cells import Column
from hayari.tables.text import narrow


def settle_keys(records: Records, measure: str, *, itemised: bool) -> Records:
    """For each key that divides a day, keep its total or agree to add its parts.

    The keys of the result are those to add over. A list of cases has no totals.
    """
    if itemised:
        return replace(records, keys={})
    for find in (_labelled_total, _computed_total):
        for name in records.keys:
            if records.splits(records.keys[name]) and not _is_aside(records.keys[name]):
                records = find(records, name, measure)
    added: dict[str, Column] = {}
    for name, key in records.keys.items():
        # Two places are two series even if they never report on the same day.
        apart = role(key) == "place" and not added and len(list(filter(None, key.labels))) > 1
        if apart or records.splits(key, added.values()):
            if name not in records.summed:
                _check_addable(key)
            added[name] = key
    note = say("The rows were added up over {names}.", names=[f'"{name}"' for name in added])
    return replace(records, keys=added).noting(*[note] if added else [])


def is_sum(whole: Floats, parts: Floats, largest_part: float) -> bool:
    """Whether some counts are, day by day, the sum of several others and perhaps a few more."""
    size, days = whole.sum(), np.count_nonzero(whole)
    if days >= 2 and largest_part < size and np.allclose(whole, parts):
        return True
    close = np.abs(whole - parts).sum() <= 0.04 * size
    return bool(
        days >= 5 and close and largest_part < 0.9 * size and (whole >= parts).mean() >= 0.9
    )


def _is_aside(key: Column) -> bool:
    return words(key.name).has("remark") or (role(key) == "code" and is_serial(key))


def _labelled_total(records: Records, name: str, measure: str) -> Records:
    key = records.keys[name]
    if totals := list(filter(is_total, key.labels)):
        sizes = np.bincount(key.ids, np.nan_to_num(records.measures[measure].numbers))
        return _keep(records, key, max(totals, key=lambda label: sizes[key.labels.index(label)]))
    subtotals = key.among([label for label in key.labels if words(label).has("subtotal")])
    return records if subtotals.all() else records.keep(~subtotals)


def _computed_total(records: Records, name: str, measure: str) -> Records:
    key, numbers = records.keys[name], np.nan_to_num(records.measures[measure].numbers)
    sizes = np.bincount(key.ids, numbers)
    top = int(sizes.argmax())
    slots, own = records.slots(), key.ids == top
    whole, parts = (np.bincount(slots, numbers * rows).astype(float) for rows in (own, ~own))
    both = (np.bincount(slots, own) > 0) & (np.bincount(slots, ~own) > 0)
    second = np.delete(np.bincount(key.ids, numbers * both[slots]), top).max()
    # A place's own row has no province. Nor has a row of unknown province, but that is small.
    blank = not key.labels[top] and sizes[top] >= 0.45 * sizes.sum()
    if blank or is_sum(whole[both], parts[both], second):
        return _keep(records, key, key.labels[top])
    return records


def _keep(records: Records, key: Column, label: str) -> Records:
    values = {"name": key.name, "label": label}
    if label:
        note = say('Under "{name}", "{label}" was read as the total of the other rows.', **values)
    else:
        note = say('The rows with no "{name}" were read, and the others left out.', name=key.name)
    return records.keep(key.among([label])).noting(note)


def _check_addable(key: Column) -> None:
    """Ages and sexes add up. Whether anything else does, only the user knows."""
    labels = sorted(key.labels)
    if role(key) == "place":
        places = [TOTAL, *filter(None, labels)]
        raise Ambiguous(say("The file holds several places."), "place", places)
    if role(key) == "part" and _overlap(labels):
        problem = say('The groups under "{name}" overlap.', name=key.name)
        raise Ambiguous(problem, "where", labels, key.name)
    if role(key) != "part" and not (role(key) == "code" and is_serial(key)):
        raise several_series(key)


def several_series(key: Column) -> Ambiguous:
    problem = say(
        'The rows under "{name}" are several series; "total" adds them up.', name=key.name
    )
    return Ambiguous(problem, "where", [TOTAL, *sorted(key.labels)], key.name)


def _overlap(labels: list[str]) -> bool:
    """Whether age groups such as 0-4, 5-14, 0-14 and 65+ cover any age twice."""
    ranges = []
    for label in (narrow(each).lower() for each in labels if not re.search("[Mm]o|月", each)):
        match [int(digits) for digits in re.findall(r"\d{1,3}", label)]:
            case [low, high]:
                ranges.append((low, high))
            case [low] if re.search(r"[+>≥]|以上|over|plus", label):
                ranges.append((low, 200))
            case [high] if re.search("<|未満|under", label):
                ranges.append((0, high))
    return any(later[0] < earlier[1] for earlier, later in pairwise(sorted(ranges)))
