"""Tables as CSV that Excel opens correctly."""

import io

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def csv_bytes(frame: pd.DataFrame, *, for_excel: bool = True) -> bytes:
    """UTF-8 with the byte-order mark that Excel needs, and with no text that it would run."""
    safe, written = frame.copy(deep=False), io.BytesIO()
    for column in frame.select_dtypes(include=["object", "string", "category"]):
        if any(_is_formula(cell) for cell in frame[column].to_numpy()):
            safe[column] = frame[column].map(_inert)
    safe.rename(columns=_inert).to_csv(
        written,
        index=False,
        lineterminator="\r\n",
        float_format="%.10g",
        encoding="utf-8-sig" if for_excel else "utf-8",
        errors="replace",
    )
    return written.getvalue()


def _is_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)


def _inert(cell: object) -> object:
    return f"'{cell}" if _is_formula(cell) else cell
