"""Choose what is counted: a column, a label among the rows, or the rows themselves."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hayari.cases.choices import ROWS, Ambiguous, Choices, match
from hayari.cases.kinds import agreement
from hayari.cases.layouts import HEADING
from hayari.cases.records import Records, is_serial, role
from hayari.cases.totals import is_sum
from hayari.cases.vocabulary import UNKNOWN, meanings
from hayari.errors import InputError, suggest
from hayari.messages import say
from hayari.tables.cells import NUMBER, Column

_CASES, _COUNT, _UNKNOWN, _OTHER, _NEVER = range(5)
_PLAIN = {
    "cases",
    "count",
    "new",
    "cumulative",
    "total",
    "report",
    "date",
    "day",
    "week",
    "rate",
    "rolling",
    "onset",
}


def choose_rows(
    records: Records, choices: Choices, apart: str | None
) -> tuple[Records, str | None]:
    """Keep the rows of one disease or indicator. Returns what is left of `value`: a column."""
    value = choices.value
    if value is not None and value != ROWS and not _columns_named(value, records):
        records, value = _keep_label(records, value), None
    for name in list(records.keys):
        key = records.keys[name]
        if name == apart or name in records.summed or not _says_what(key, records):
            continue
        if len(key.labels) > 1:
            likely = likeliest(key.labels, choices.kind)
            if len(likely) > 1:
                raise _several(records, name, value)
            note = say(
                'Of the rows under "{name}", those of "{label}" were read.',
                name=name,
                label=likely[0],
            )
            records = records.keep(key.equals(likely[0])).noting(note)
        if (label := records.keys[name].text(0)) and label not in records.labels:
            records = replace(records, labels=(*records.labels, label))
    return records, value


def _says_what(key: Column, records: Records) -> bool:
    """Whether a key's labels are diseases or indicators, which must never be added up."""
    if not records.measures or "remark" in meanings(key.name):
        return False
    if key.name == HEADING:
        return records.splits(key)
    if role(key) != "unknown" or len(key.labels) > 100:
        return role(key) == "measure"
    kinds = [
        meanings(label) & {"cases", "other", "active", "cumulative", "rate"} for label in key.labels
    ]
    return sum(map(bool, kinds)) >= len(kinds) / 2 and (len(kinds) == 1 or records.splits(key))


def _several(records: Records, name: str, value: str | None) -> Ambiguous:
    problem = say('The rows under "{name}" count different things.', name=name)
    labels = records.keys[name].labels
    if value is None and not records.labels and "" not in labels:
        return Ambiguous(problem, "value", labels)
    return Ambiguous(problem, "where", labels, name)


def _keep_label(records: Records, value: str) -> Records:
    keys = [key for key in records.keys.values() if not is_serial(key)]
    for key in keys:
        if found := match(value, key.labels):
            return replace(records.keep(key.equals(found[0])), labels=(found[0],))
    if match(value, records.keys):
        raise InputError(
            say(
                'The column "{name}" holds no counts. {hint}',
                name=value,
                hint=suggest("\0", [*records.measures, ROWS]),
            )
        )
    raise InputError(
        say(
            'There is no column or heading "{name}". {hint}',
            name=value,
            hint=suggest(value, values_offered(records)),
        )
    )


def values_offered(records: Records, apart: str | None = None) -> list[str]:
    """Everything that `value` can usefully name."""
    keys = [
        key
        for name, key in records.keys.items()
        if name != apart and len(key.labels) > 1 and _says_what(key, records)
    ]
    columns = [name for name in records.measures if _tier(name) != _NEVER]
    labels = [label for key in keys for label in key.labels if label]
    return list(dict.fromkeys(labels + (columns if len(columns) > 1 or not labels else []))) or [
        ROWS
    ]


def _columns_named(value: str, records: Records) -> list[str]:
    """The columns that have this name, or have it in one row of their header."""
    measures = records.measures
    coded = [name for name in match(value, records.keys) if records.keys[name].share(NUMBER) > 0.5]
    return (
        match(value, measures)
        or [name for name in measures if match(value, measures[name].levels)]
        or coded
    )


def choose_column(records: Records, value: str | None, choices: Choices) -> str | None:
    """The column to read, or None to count the rows. `records` may be a sample of the file."""
    if value == ROWS and not match(ROWS, records.measures):
        return None
    taken = [
        name
        for each in (choices.imported, choices.active)
        for name in match(each or "", records.measures)
    ]
    names = (
        _columns_named(value, records) if value else [n for n in records.measures if n not in taken]
    )
    if value is None:
        names = [
            name for name in names if _tier(name) != _NEVER and not _numbers_cases(records, name)
        ]
        if _lists_cases(records, names):
            return None
        if not names:
            raise InputError(
                say(
                    "No column holds counts. Name one with --value, or add --value rows if each row is one case."
                )
            )
        names = [name for name in names if (records.measures[name].kinds == NUMBER).any()] or names
    if len(names) == 1 and (
        value or records.is_panel or _tier(names[0]) <= _COUNT or not _has_serial(records)
    ):
        return names[0]
    likely = likeliest(names, choices.kind)
    found = _by_arithmetic(records, likely, names, choices.kind) if len(names) > 1 else None
    if found is None:
        rest = [name for name in names if name not in likely and not value]
        rows = [] if records.is_panel else [ROWS]
        raise Ambiguous(say("Several columns could be the cases."), "value", likely + rest + rows)
    return found


def _by_arithmetic(
    records: Records, likely: list[str], names: list[str], kind: str | None
) -> str | None:
    """Of equally likely columns, the one that sums the others or says the same as they do."""
    if len(likely) == 1:
        return likely[0]
    numbers = np.array([records.measures[name].numbers for name in likely])
    if all(np.array_equal(each, numbers[0], equal_nan=True) for each in numbers):
        return likely[0]
    if len(likely) == 2:
        for new, cumulative in (likely, likely[::-1]):
            if agreement(records, records.measures[cumulative], records.measures[new]) >= 0.8:
                return cumulative if kind == "cumulative" else new
        local = [name for name in likely if "local" in meanings(name)]
        return local[0] if local and imported_beside(local[0], names) else None
    numbers = np.nan_to_num(numbers)
    top = int(numbers.sum(axis=1).argmax())
    second = np.sort(numbers.sum(axis=1))[-2]
    return likely[top] if is_sum(numbers[top], numbers.sum(axis=0) - numbers[top], second) else None


def imported_beside(name: str, names: Iterable[str]) -> str | None:
    """The column of imported cases that completes a column of local ones."""
    if "local" not in meanings(name):
        return None
    wanted = meanings(name) - {"local"} | {"imported"}
    return next((other for other in names if meanings(other) == wanted), None)


def likeliest(names: list[str], kind: str | None) -> list[str]:
    """The names that, by their words alone, are the most likely to mean the cases."""
    ranks = {name: _rank(name, kind) for name in names}
    best = min(ranks.values())
    likely = [name for name in names if ranks[name] == best]
    unknown = sum(_tier(name) == _UNKNOWN for name in names)
    # Words that we do not know may be anything, and one familiar word among many may be chance.
    if best[0] >= _UNKNOWN or (UNKNOWN in meanings(likely[0]) and unknown > 3):
        return (
            [name for name in names if _tier(name) <= max(best[0], _UNKNOWN)]
            if unknown > 1
            else names
        )
    if UNKNOWN in meanings(likely[0]):  # "new flu cases" does not outrank "measles cases"
        return [
            name
            for name in names
            if ranks[name][:3] == best[:3]
            and ("cumulative" in meanings(name)) == ("cumulative" in meanings(likely[0]))
            and ("total" in meanings(name)) <= ("total" in meanings(likely[0]))
        ]
    return likely


def _rank(name: str, kind: str | None) -> tuple[int, ...]:
    words = meanings(name)
    derived = bool(words & {"rate", "rolling"})
    stated = 0 if "new" in words else 2 if words & {"cumulative", "total"} else 1
    if kind != "cumulative" and words & {"total"} and not words & {"cumulative", "new"}:
        stated = 1 if "cases" not in words else 2
    tier = _tier(name)
    return (
        (max(tier, _COUNT) if derived else tier),
        derived,
        not words <= _PLAIN,
        -stated if kind == "cumulative" else stated,
    )


def _tier(name: str) -> int:
    words = meanings(name)
    if words & {"never"} and not words & {"rate", "cases"}:
        return _NEVER
    if words & {"other", "active"}:
        return _OTHER
    if "cases" in words:
        return _CASES
    if (
        words
        and words <= _PLAIN | {"place", "measure"}
        and words & {"count", "new", "cumulative", "total"}
    ):
        return _COUNT
    return _COUNT if "count" in words and "rate" not in words else _UNKNOWN


def _numbers_cases(records: Records, name: str) -> bool:
    """Whether a column, though it may be named "case", only numbers the rows."""
    numbers = records.measures[name].numbers
    if len(numbers) < 4 or np.isnan(numbers).any() or len(np.unique(numbers)) < len(numbers):
        return False
    if name.startswith("#") and np.ptp(numbers) == len(numbers) - 1:
        return len(records.measures) > 1
    singular = name.lower() in ("case", "case #", "case#", "patient", "caso", "fall", "症例")
    return bool(np.ptp(numbers) < 1.5 * len(numbers) or singular) and not records.is_panel


def _has_serial(records: Records) -> bool:
    return any(map(is_serial, records.keys.values())) or any(
        _numbers_cases(records, name) for name in records.measures
    )


def _lists_cases(records: Records, names: list[str]) -> bool:
    """Whether each row is one case: nothing counts them, and the rows are of people."""
    flags = [name for name in names if np.nanmax(records.measures[name].numbers, initial=0) <= 1]
    counts = [
        name
        for name in names
        if _tier(name) <= _COUNT and (name not in flags or meanings(name) <= _PLAIN)
    ]
    worded = [
        key
        for key in records.keys.values()
        if meanings(key.name)
        and meanings(key.name) <= {"cases", "count", "new", "cumulative"}
        and not is_serial(key)
    ]
    if counts or (worded and records.slots().max() + 1 == len(records.days)):
        return False
    personal = any(role(key) == "part" for key in records.keys.values())
    repeats = records.slots().max() + 1 < len(records.days)
    if not names:
        return bool(
            repeats
            or personal
            or not records.keys
            or any(role(key) == "code" for key in records.keys.values())
        )
    return (
        not records.is_panel
        and (len(flags) == len(names) or personal)
        and (
            _has_serial(records)
            or records.slots(records.dividers).max() + 1 < 0.9 * len(records.days)
        )
    )
