"""A cell or a sentence as the characters that a reader sees."""

import datetime as dt
import math
import re
from numbers import Real

from hayari.errors import InputError
from hayari.messages import Language, locale_language, say, translate
from hayari.output.document import Cell

# Control and direction-changing characters: in a user's text they could drive a terminal.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def choose_language(lang: str | None) -> Language:
    if lang is None:
        return locale_language()
    if lang not in ("en", "ja"):
        raise InputError(say('The language "{lang}" is not offered. Use en or ja.', lang=lang))
    return "ja" if lang == "ja" else "en"


def is_number(cell: Cell) -> bool:
    return isinstance(cell, Real) and math.isfinite(cell)


def worded(cell: Cell, language: Language) -> str:
    if isinstance(cell, str):
        return _UNPRINTABLE.sub(" ", translate(cell, language))
    if isinstance(cell, dt.date):
        return cell.isoformat()
    if cell is None or (isinstance(cell, Real) and not is_number(cell)):
        return "-"
    if not isinstance(cell, Real):
        return str(cell)
    return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell + 0:.3g}"
