"""Tables as CSV that Excel opens correctly."""

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def csv_bytes(frame: pd.DataFrame, *, for_excel: bool = True) -> bytes:
    """UTF-8 with the byte-order mark that Excel needs, and with no text that it would run."""
    texts = frame.select_dtypes(include=["object", "string", "category"]).columns
    safe = frame.copy()
    for column in texts:
        safe[column] = frame[column].map(_inert)
    text: str = safe.rename(columns=_inert).to_csv(
        index=False, lineterminator="\r\n", float_format="%.10g"
    )
    return text.encode("utf-8-sig" if for_excel else "utf-8", errors="replace")


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell
