"""Text for people, written in English and translated when it is shown.

The catalogue is `locale/<language>/`: TOML that maps each English template to its translation.
"""

import locale
import os
import string
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self

Language = Literal["en", "ja"]


class Message(str):
    """An English string that remembers its template, so that it can be said in another language."""

    template: str
    values: Mapping[str, object]

    def __new__(cls, template: str, values: Mapping[str, object]) -> Self:
        message = super().__new__(cls, _Filler("en").vformat(template, (), values))
        message.template, message.values = template, values
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.template, self.values)


def say(template: str, /, **values: object) -> Message:
    """Fill a literal `str.format` template. Values may be other messages, or lists (joined).

    A spec of the form `{n:day|days}` gives the number and the noun that agrees with it.
    """
    return Message(template, values)


def sentences(parts: Iterable[str]) -> Message:
    """Several sentences as one message; empty ones are dropped."""
    return Message("{parts:sentences}", {"parts": [part for part in parts if part]})


def translate(text: str, language: Language) -> str:
    """A message in the given language. Any other string is the user's own, and stays as it is."""
    if not isinstance(text, Message) or language == "en":
        return str(text)
    template = catalogue(language).get(text.template, text.template)
    return _Filler(language).vformat(template, (), text.values)


def locale_language() -> Language:
    """Japanese where the user's locale is, and otherwise English."""
    names = [os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")]
    # Windows sets none of those, and names its locale "Japanese_Japan".
    name = next(filter(None, names), None) or locale.setlocale(locale.LC_CTYPE)
    return "ja" if name.lower().startswith("ja") else "en"


@cache
def catalogue(language: Language) -> dict[str, str]:
    entries: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / "locale" / language).glob("*.toml")):
        entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return entries


class _Filler(string.Formatter):
    def __init__(self, language: Language) -> None:
        self.language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Message):
            return translate(value, self.language)
        if isinstance(value, list | tuple):
            space, comma = ("", "、") if self.language == "ja" else (" ", ", ")
            if format_spec == "sentences":
                return space.join(self.format_field(item, "") for item in value)
            return comma.join(self.format_field(item, format_spec) for item in value)
        if "|" in format_spec:
            one, many = format_spec.split("|")
            return f"{value:,.10g} {one if value == 1 else many}"
        return format(value, format_spec)
