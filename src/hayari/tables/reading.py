"""A file as one clean table of text."""

from pathlib import Path

import pandas as pd

from hayari.errors import InputError
from hayari.messages import say


def read_table(path: str | Path, *, sheet: str | None = None) -> pd.DataFrame:
    """The file's table under its header. Cells are trimmed text, and empty ones are ""."""
    try:
        table = pd.read_csv(path, dtype=str, na_filter=False)
    except (OSError, ValueError) as error:
        raise InputError(
            say("Cannot read {path}: {reason}.", path=str(path), reason=str(error))
        ) from None
    return table.apply(lambda column: column.str.strip()).rename(columns=str.strip)
