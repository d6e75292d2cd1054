"""What the user enters, as numbers and files."""

import base64
import math
import re
import unicodedata

from hayari.errors import InputError
from hayari.messages import say

UPLOAD_BYTES = 50_000_000
TOO_LARGE = say(
    "This file is larger than {megabytes} MB. Remove the rows and columns that you do not need.",
    megabytes=UPLOAD_BYTES // 1_000_000,
)


def number(text: str) -> float:
    """Full-width digits and thousands separators are fine. A whole number comes as an int."""
    digits = re.sub(r",(?=\d{3}(\D|$))", "", unicodedata.normalize("NFKC", text))
    try:
        value = float(digits)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(say('"{text}" is not a number. Write it as 2.5 or 50,000.', text=text))
    return int(value) if value.is_integer() else value


def uploaded(entry: str) -> tuple[str, bytes]:
    """The name and content of a file sent as NAME/BASE64. The name is safe on any system."""
    name, _, encoded = entry.partition("/")
    content = base64.b64decode(encoded)
    if len(content) > UPLOAD_BYTES:
        raise InputError(TOO_LARGE)
    return re.sub(r'[\x00-\x1f<>:"\\|?*]', "_", name).lstrip("-. ") or "file", content
