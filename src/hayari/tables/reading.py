"""From a file or a frame to its sheets, and to one clean table."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from hayari.errors import InputError, suggest
from hayari.messages import say
from hayari.tables.blocks import Block, find_blocks
from hayari.tables.delimited import read_delimited
from hayari.tables.source import read_bytes
from hayari.tables.text import fold
from hayari.tables.workbooks import frame_grid, is_workbook, read_workbook

Source: TypeAlias = str | Path | pd.DataFrame


def read_table(path: Source, *, sheet: str | None = None) -> pd.DataFrame:
    """The first table of a file or of one sheet, as trimmed text, indexed by the file's rows."""
    with blamed_on(path):
        blocks = next(iter(read_sheets(path, sheet).values()))
    names = [column.name for column in blocks[0].columns]
    parts = [_frame(block) for block in blocks if [each.name for each in block.columns] == names]
    table = pd.concat(parts)
    table.attrs["semicolons"] = blocks[0].columns[0].cells.semicolons  # a hint for `to_numbers`
    return table


def _frame(block: Block) -> pd.DataFrame:
    texts = {each.name: np.array(each.labels, object)[each.ids] for each in block.columns}
    return pd.DataFrame(texts, index=block.lines, dtype=str)


def read_sheets(source: Source, sheet: str | None = None) -> dict[str, list[Block]]:
    """The tables of every sheet that has any, or of the one named. A CSV file's sheet is ""."""
    if isinstance(source, pd.DataFrame):
        grids = {"": frame_grid(source)}
    elif isinstance(source, str | os.PathLike):
        data = read_bytes(os.fspath(source))
        grids = read_workbook(data) if is_workbook(data) else {"": read_delimited(data)}
    else:
        raise InputError(
            say(
                "Expected a file's path or a pandas frame, but got a {kind}.",
                kind=type(source).__name__,
            )
        )
    if sheet is not None:
        name = _sheet_named(sheet, list(grids))
        grids = {name: grids[name]}
    sheets = {name: blocks for name, grid in grids.items() if (blocks := find_blocks(grid))}
    if not sheets:
        raise InputError(say("The file is empty, or has a header and no rows below it."))
    return sheets


def _sheet_named(wanted: str, names: list[str]) -> str:
    if names == [""]:
        raise InputError(say("The file is not a workbook, so it has no sheets. Leave out --sheet."))
    for name in names:
        if fold(name) == fold(wanted):
            return name
    raise InputError(
        say('There is no sheet "{name}". {hint}', name=wanted, hint=suggest(wanted, names))
    )


@contextmanager
def blamed_on(source: Source) -> Iterator[None]:
    """Start the message of any `InputError` with the file's name."""
    try:
        yield
    except InputError as error:
        if isinstance(source, str | os.PathLike) and source != "-":
            error.message = say("{file}: {problem}", file=str(source), problem=error.message)
            error.args = (error.message,)
        raise
