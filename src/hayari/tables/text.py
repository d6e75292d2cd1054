"""Names compared as people compare them."""

import re
import unicodedata

_ACCENTS = re.compile("[\u0300-\u036f]")
_FILLERS = re.compile(r"[\s_]+")
_INVISIBLE = dict.fromkeys(map(ord, "\0\ufeff\u200b\u200e\u200f\u2060\x1a"))


def trim(text: str) -> str:
    """A cell without stray spaces, line breaks and invisible marks."""
    return " ".join((text if text.isprintable() else text.translate(_INVISIBLE)).split())


def narrow(text: str) -> str:
    """Full-width digits and letters as plain ones, and Latin letters without accents."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text)))


def fold(name: str) -> str:
    """A key under which names that differ only in case, width, accents or spacing are equal."""
    return _FILLERS.sub("", narrow(name).casefold()).removesuffix(".")
