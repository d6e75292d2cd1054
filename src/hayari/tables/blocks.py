"""Find the tables on a sheet, among its titles, notes and empty rows.

A header is known by contrast: it has words where the rows below have numbers or dates.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hayari.errors import InputError
from hayari.messages import say
from hayari.results import Ints
from hayari.tables.cells import BLANK, DATE, MISSING, NUMBER, TEXT, Column, Grid

_MOST_LEVELS = 4
_TITLE = re.compile(r".{31,}|.*[:：]|.*\d{4}\D.*")


@dataclass(frozen=True)
class Block:
    """One table. `lines` are its rows' numbers in the file."""

    titles: list[str]  # the lines above it, top down
    columns: list[Column]
    lines: Ints


def find_blocks(grid: Grid) -> list[Block]:
    """The sheet's tables, top down."""
    if not grid.codes.any():
        return []
    rows = _Rows(grid)
    first = rows.first_header()
    headers = [first, *rows.later_headers(first)]
    stops = [header.start for header in headers[1:]] + [len(grid.codes)]
    blocks, titles = [], rows.lines(range(first.start))
    for header, stop in zip(headers, stops, strict=True):
        names = rows.names(header)
        # A lone line of text within a table heads the rows below it.
        breaks = header.stop + np.flatnonzero(rows.heading[header.stop : stop])
        for above, below in pairwise([header.stop - 1, *breaks, stop]):
            titles += rows.lines([above]) if above >= header.stop else []
            body = above + 1 + np.flatnonzero(rows.filled[above + 1 : below])
            if len(body):
                blocks.append(Block(titles, _columns(grid, names, body), body + 1))
                titles = []
    return blocks


class _Rows:
    """How each row compares with what its columns usually hold."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.kinds = kinds = grid.cells.kinds(grid.codes)
        self.filled = np.count_nonzero(kinds, axis=1).astype(np.int32)
        several = self.filled >= min(2, self.filled.max())
        self.usual = usual = np.array([_usual(column[several]) for column in kinds.T], np.uint8)
        typed = (usual == NUMBER) | (usual == DATE)
        agrees = kinds[:, typed] == usual[typed]
        agree = agrees.sum(axis=1, dtype=np.int32)
        differ = (~agrees & (kinds[:, typed] > MISSING)).sum(axis=1, dtype=np.int32)
        self.dated = agrees[:, usual[typed] == DATE].any(axis=1)
        self.odd = (differ > 0) & ~self.dated
        self.wordy = (differ > agree) & ~self.dated
        self.wide = several & (self.filled >= 0.6 * np.median(self.filled[several][:1000]))
        self.data = self.dated | (several & (agree > 0) & ~self.odd)
        after_gap = np.r_[True, self.filled[:-1] == 0]
        lone = ~several & (self.filled > 0) & ~self.dated
        self.heading = lone & (self.wordy | after_gap | np.r_[self.wordy[1:], False])
        self.apart = after_gap | np.r_[False, self.heading[:-1]]

    def first_header(self) -> range:
        """The rows of the first header; none if the sheet starts with its data."""
        used = np.flatnonzero(self.filled)[:1000]
        # A title can hold a date or a number too, but a fuller row of words follows it.
        title = self.wordy[used[1:]] & (np.diff(self.filled[used]) > 0)
        settled = self.data[used] & ~np.r_[title, False]
        if not settled.any():
            return self._around(int(np.argmax(self.wide)))
        start = int(used[np.argmax(settled & self.wide[used]) or np.argmax(settled)])
        for likely in (self.wordy & self.wide, self.odd & self.wide):
            if len(found := np.flatnonzero(likely[:start])):
                return self._around(int(found[-1]))
        bare = self.dated[start] or (self.kinds[start][self.usual != BLANK] == NUMBER).all()
        return range(start, start) if bare else self._around(start)

    def later_headers(self, first: range) -> list[range]:
        """Headers that repeat the first, or that follow a gap and fit the rows below them."""
        codes, names = self.grid.codes, self.grid.codes[first.stop - 1]
        below = np.roll(self.filled, -1)
        likely = self.wordy & self.apart & (self.filled >= np.maximum(0.6 * below, 2))
        rows = np.flatnonzero(self.odd | self.apart if first else [])
        same = codes[rows] == names
        # Above more of the same dates, a row of new words is a note that has a comma in it.
        likely[rows] &= (same & (names != 0)).any(axis=1) | ~np.roll(self.dated, -1)[rows]
        likely[rows] |= same.all(axis=1)
        headers = [first]
        for row in np.flatnonzero(likely):
            if row > headers[-1].stop:
                headers.append(self._around(int(row), top=headers[-1].stop + 1))
        return headers[1:]

    def _around(self, row: int, top: int = 0) -> range:
        """A header row with the rows above and below that complete it."""
        rows = range(row, row + 1)
        while len(rows) < _MOST_LEVELS and rows.start > top and self._groups(rows):
            rows = range(rows.start - 1, rows.stop)
        while len(rows) < _MOST_LEVELS and rows.stop < len(self.filled) and self._divides(rows):
            rows = range(rows.start, rows.stop + 1)
        return rows

    def _groups(self, rows: range) -> bool:
        """Whether the row above belongs to the header, and is not a title."""
        corner, *rest = self._used(self.grid.row(rows.start - 1))
        if not any(rest) or _TITLE.fullmatch(corner):
            return False
        units = all(text[:1] in "(（[#" for text in self.grid.row(rows.start))
        return not corner or units or self._incomplete(rows)

    def _divides(self, rows: range) -> bool:
        """Whether the row below belongs to the header: more words, or numbers that count weeks."""
        row = rows.stop
        if self.wordy[row] and not self.heading[row]:
            return not self._used(self.grid.row(row))[0] or self._incomplete(rows)
        numbers = Column((), self.grid.cells, self.grid.codes[row]).numbers
        steps = np.diff(numbers[~np.isnan(numbers)])
        counting = len(steps) > 2 and (steps == 1).mean() > 0.7
        return bool(counting and not self.dated[row] and self._incomplete(rows, corner=1))

    def _incomplete(self, rows: range, corner: int = 0) -> bool:
        names = self._used([" ".join(levels) for levels in self.names(rows)])[corner:]
        return "" in names or len(set(names)) < len(names)

    def _used(self, texts: list[str]) -> list[str]:
        return [text for text, kind in zip(texts, self.usual, strict=True) if kind != BLANK] or [""]

    def names(self, rows: range) -> list[tuple[str, ...]]:
        """Each column's header cells. A merged cell is read as repeated to its right."""
        levels = [self.grid.row(row) for row in rows]
        for upper in levels[:-1]:
            for index in range(1, len(upper)):
                if (
                    not upper[index]
                    and levels[-1][index]
                    and self.usual[index - 1] in (NUMBER, BLANK)
                ):
                    upper[index] = upper[index - 1]
        cells = zip(*levels, strict=True) if levels else [()] * len(self.usual)
        return [tuple(dict.fromkeys(filter(None, each))) for each in cells]

    def lines(self, rows: range | list[int]) -> list[str]:
        return [", ".join(filter(None, self.grid.row(row))) for row in rows if self.filled[row]]


def _usual(kinds: np.ndarray) -> int:
    """What a column holds. Headers are text, so numbers and dates need no majority over it."""
    counts = np.bincount(kinds, minlength=5)
    if not counts[MISSING:].any():
        return BLANK
    likely = NUMBER if counts[NUMBER] >= counts[DATE] else DATE
    return likely if counts[TEXT] <= 2 * max(counts[likely], counts[MISSING] > 0 or 0.5) else TEXT


def _columns(grid: Grid, names: list[tuple[str, ...]], body: Ints) -> list[Column]:
    """The columns that have a name or a cell, under names that differ."""
    unbroken = body[-1] - body[0] == len(body) - 1
    codes = grid.codes[body[0] : body[-1] + 1] if unbroken else grid.codes[body]
    columns: list[Column] = []
    seen: Counter[tuple[str, ...]] = Counter()
    for index, levels in enumerate(names):
        if not levels and not codes[:, index].any():
            continue
        column = Column(levels or (f"#{index + 1}",), grid.cells, codes[:, index])
        if not levels and columns and names[index - 1] and not any(names[index:]):
            _check_overflow(column, body)
        seen[column.levels] += 1
        if (copy := seen[column.levels]) > 1:
            column = Column((*column.levels, f"#{copy}"), grid.cells, column.codes)
        columns.append(column)
    return columns


def _check_overflow(column: Column, body: Ints) -> None:
    """Numbers beyond the header mean that a comma within a number has split it."""
    beyond = column.kinds == NUMBER
    if beyond.any() and all(re.fullmatch(r"\d{0,3}", label) for label in column.labels):
        raise InputError(
            say(
                "Row {row} has more cells than the header. If a number in it contains a comma, "
                "put the number in quotation marks; otherwise give the last column a name.",
                row=int(body[np.argmax(beyond)]) + 1,
            )
        )
