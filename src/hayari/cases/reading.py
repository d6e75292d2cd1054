"""Read a case file."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hayari.cases.series import Cases
from hayari.tables.numbers import to_numbers
from hayari.tables.reading import read_table


def read_cases(path: str | Path, *, place: str | None = None, **options: Any) -> Cases:
    """One series of a tidy file."""
    places = read_places(path, **options)
    return places[place] if place else next(iter(places.values()))


def read_places(path: str | Path, **options: Any) -> dict[str, Cases]:
    """Every place's series of a tidy file."""
    table = read_table(path)
    key = next((name for name in table if name in ("location", "place", "state")), None)
    groups = table.groupby(key) if key else [("", table)]
    return {place: _series(rows, place or None, Path(path), options) for place, rows in groups}


def _series(rows: pd.DataFrame, place: str | None, path: Path, options: dict[str, Any]) -> Cases:
    time = options.get("date") or next(name for name in rows if name in ("date", "day", "t"))
    name = options.get("value") or next(n for n in rows.columns[::-1] if n != "imported")
    dated = not rows[time].str.isdigit().all()

    def to_days(texts: Any) -> Any:
        return np.array(texts, dtype="datetime64[D]" if dated else int).astype(np.int64)

    rows = rows.assign(_day=to_days(list(rows[time]))).sort_values("_day")
    rows = rows[~np.isnan(to_numbers(rows[name]))]
    if options.get("since") is not None:
        rows = rows[rows._day >= to_days(str(options["since"]))]
    if options.get("until") is not None:
        rows = rows[rows._day <= to_days(str(options["until"]))]
    days, values = rows._day.to_numpy(), to_numbers(rows[name])
    step = 7 if len(days) > 1 and not (np.diff(days) % 7).any() else 1
    cumulative = (options.get("kind") or name) == "cumulative"
    totals = values if cumulative else np.cumsum(values)
    counts = np.diff(np.minimum.accumulate(totals[::-1])[::-1].clip(0), prepend=0)
    extra = {
        key: to_numbers(rows[options[key]]) for key in ("imported", "active") if key in options
    }
    counts = counts + extra.get("imported", 0)
    if not cumulative:
        grid = np.arange(days[0], days[-1] + 1, step)
        counts, days = pd.Series(counts, days).reindex(grid).to_numpy(), grid
    edges = np.r_[days[0] - step, days]
    return Cases(edges, counts, dated, cumulative, name=name, place=place, source=path, **extra)
