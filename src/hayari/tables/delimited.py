"""CSV and its relatives as a grid.

The head of the file, where titles make rows ragged, is read cell by cell. pandas reads the rest.
"""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import TextIO

import numpy as np
import pandas as pd

from hayari.errors import InputError
from hayari.messages import say
from hayari.results import Floats
from hayari.tables.cells import Cells, Codes, Grid, check_area
from hayari.tables.decoding import open_text

_HEAD_CELLS = 100_000
_CHUNK_CELLS = 1_000_000
_PLAIN_NUMBER = re.compile(r"(-?(0|[1-9]\d*)(\.\d+)?(e-?\d+)?)?")
_SURE_DECIMAL = re.compile(r"-?(0\.\d+|\d+\.(\d\d?|\d{4,}))")


def read_delimited(data: bytes) -> Grid:
    stream = open_text(data)
    try:
        separator = _separator([line for line in islice(stream, 300) if line.strip()])
        stream.seek(0)
        head = _head(stream, separator)
        width = max(map(len, head), default=0) + 1  # a spare column catches rows that overflow
        check_area(max(data.count(b"\n"), len(head)), width, len(data))
        cells = Cells(semicolons=separator == ";")
        codes = np.zeros((len(head), width), np.int32, order="F")
        for index, row in enumerate(head):
            codes[index, : len(row)] = cells.encode(row)
        grid = Grid(cells, codes)
        if sum(map(len, head)) < _HEAD_CELLS:
            return grid
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            return _with_rest(grid, stream, separator)
    except (csv.Error, pd.errors.ParserError, pd.errors.ParserWarning):
        raise InputError(
            say(
                "The rows do not line up. Look for a quotation mark that is never closed, or a "
                "row with more cells than the header."
            )
        ) from None


def _separator(lines: list[str]) -> str:
    """The separator that gives the most lines one width."""

    def regular_lines(separator: str) -> float:
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if separator == " " and len(widths) == 1 and widths.total() < len(lines):
            return 0  # one column of dates with spaces in them, under a one-word header
        return max(widths.values(), default=0) * (0.5 if separator == " " else 1)

    return max("\t;|, ", key=regular_lines)


def _head(stream: TextIO, separator: str) -> list[list[str]]:
    head, size = [], 0
    for row in csv.reader(iter(stream.readline, ""), delimiter=separator, skipinitialspace=True):
        swallowed = (line for cell in row if "\n" in cell for line in cell.split("\n")[1:])
        if any(
            re.match(rf".*\d[-/.]\d+[-/.]\d+{re.escape(separator)}", line[:80])
            for line in swallowed
        ):
            raise csv.Error  # a stray quotation mark has made one cell of several rows
        head.append(row)
        size += len(row)
        if size >= _HEAD_CELLS:
            break
    return head


def _with_rest(head: Grid, stream: TextIO, separator: str) -> Grid:
    cells, pieces, figures = head.cells, [head.codes], [np.empty(0)]
    for chunk in _chunks(head, stream, separator):
        pieces.append(np.stack([_encode(chunk[index], cells, figures) for index in chunk]).T)
    cells.figures = np.concatenate(figures)
    return Grid(cells, np.concatenate(pieces))


def _chunks(head: Grid, stream: TextIO, separator: str) -> Iterator[pd.DataFrame]:
    texts = head.cells.texts
    seen = [
        [texts[code] for code in np.unique(column[len(column) // 2 :])] for column in head.codes.T
    ]
    numeric = [index for index, column in enumerate(seen) if _is_plain_amounts(column)]
    yield from pd.read_csv(
        stream,
        sep=separator,
        names=range(len(seen)),
        index_col=False,
        dtype={index: object for index in range(len(seen)) if index not in numeric},
        keep_default_na=False,
        na_values={index: [""] for index in numeric},
        # Unless the head shows that points mark decimals, "1.234" must stay text.
        decimal="." if any(map(_SURE_DECIMAL.fullmatch, chain(*seen))) else "\x01",
        skipinitialspace=True,
        skip_blank_lines=False,
        chunksize=max(_CHUNK_CELLS // len(seen), 1000),
        low_memory=False,
    )


def _is_plain_amounts(texts: list[str]) -> bool:
    """Whether pandas may read a column as numbers. Codes, all of one length, must stay text."""
    return len(set(map(len, filter(None, texts)))) > 1 and all(map(_PLAIN_NUMBER.fullmatch, texts))


def _encode(column: pd.Series, cells: Cells, figures: list[Floats]) -> Codes:
    """A chunk of one column as codes. Its numbers join `figures`."""
    if column.dtype.kind == "f":
        values, ids = column.to_numpy(), np.arange(len(column), dtype=np.int32)
    else:
        ids, values = pd.factorize(column.to_numpy(), use_na_sentinel=False)
    if column.dtype.kind not in "iuf":
        return cells.encode("" if value != value else str(value) for value in values).take(ids)
    codes = np.where(np.isfinite(values), ~(sum(map(len, figures)) + np.arange(len(values))), 0)
    figures.append(values.astype(float))
    return codes.astype(np.int32).take(ids)
