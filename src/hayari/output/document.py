"""A result as people see it, in plain data: words, tables and charts.

The report, the terminal and the app each render this one description. They do all translating
and escaping, so strings here are either messages or the user's own raw text.
"""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import Literal

import pandas as pd
from numpy.typing import ArrayLike

from hayari.errors import expect
from hayari.results import Result

Cell = str | float | dt.date | None
Position = float | dt.date


@dataclass(frozen=True)
class Series:
    """Values to draw. Layers of one `colour` (an index; None is grey, for data) belong together."""

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: int | None = None
    style: Literal["line", "dashed", "dots", "both", "bars"] = "line"  # both: line and dots


@dataclass(frozen=True)
class Band:
    """An interval. Bands are translucent, so nested ones make a fan."""

    name: str  # empty to leave it out of the legend
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    colour: int | None = 0


@dataclass(frozen=True)
class Mark:
    """A moment on the x axis or, with an end, a stretch of it."""

    name: str
    start: Position
    end: Position | None = None
    colour: int | None = None


@dataclass(frozen=True)
class Level:
    """A reference value on the y axis."""

    name: str
    y: float


@dataclass(frozen=True)
class Chart:
    title: str
    x_title: str
    y_title: str
    layers: Sequence[Series | Band | Mark | Level]
    log_y: bool = False
    y_top: float | None = None  # cuts off values that would flatten the rest


@dataclass(frozen=True)
class Heatmap:
    title: str
    x_title: str
    y_title: str
    z_title: str
    x: Sequence[Cell]
    y: Sequence[Cell]
    z: ArrayLike  # a row for each y


@dataclass(frozen=True)
class Table:
    """Numbers are formatted, and sortable, when given as numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so are set to the right."""
        columns = range(len(self.header))
        return [any(isinstance(row[column], Real) for row in self.rows) for column in columns]


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


Block = str | Bullets | Table | Chart | Heatmap  # a string is a paragraph


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    lead: Sequence[str]  # the answer: normally `result.summary()`
    chart: Chart | Heatmap | None = None  # follows the lead, and is what `plot` returns
    overview: Table | None = None  # follows the chart, and is printed in the terminal too
    sections: Sequence[Section] = ()
    notes: Sequence[str] = ()  # what was read and assumed; on standard error in the terminal
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # written as NAME.csv
    inputs: Sequence[Path] = ()  # files that must never be overwritten


def describe(result: Result) -> Document:
    """Describe a result of class `SomeName` with `describe` of `documents/some_name.py`.

    Finding the module by name means that one kind of report never loads another's engine.
    """
    expect(result, Result, "result")
    name = re.sub(r"(?<!^)(?=[A-Z])", "_", type(result).__name__).lower()
    document: Document = import_module(f"hayari.output.documents.{name}").describe(result)
    return document
