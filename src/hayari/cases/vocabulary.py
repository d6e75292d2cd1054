"""What a header or a label means, judged by the words of `vocabulary.toml`."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path

from hayari.tables.text import narrow

UNKNOWN = "unknown"  # the meaning of any word that is not in the vocabulary

_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[a-zß-џ]+|\d+[kd+]?(?![a-z])|\d+|%|[^\W\d_a-z]+")
_LONGEST = 24


@lru_cache(maxsize=1 << 14)
def meanings(name: str) -> frozenset[str]:
    """The meanings of a name's words, such as {"new", "cases"} for "nuovi_positivi"."""
    words = _WORD.findall(narrow(_CAMEL.sub(" ", name[:200])).lower())
    found: set[str] = set()
    while words:
        length = next((n for n in (3, 2) if len(words) >= n and _entry("_".join(words[:n]))), 1)
        phrase, words = "_".join(words[:length]), words[length:]
        found |= _entry(phrase) or _compound(phrase)
    return frozenset(found - {"filler"})


def means_only(name: str, *allowed: str) -> bool:
    """Whether a name has the first of these meanings, and none beyond them."""
    return allowed[0] in meanings(name) and meanings(name) <= set(allowed)


def is_total(label: str) -> bool:
    """Whether a label says "all of them", as "Total", "All regions" and "総数" do."""
    return means_only(label, "total", "place", "part", "count", "cases", "year")


def _entry(word: str) -> set[str]:
    entries = _entries()
    if word in entries:
        return entries[word]
    # A stem ends within the last word of a phrase.
    stems = (f"{word[:end]}*" for end in range(min(len(word), _LONGEST), word.rfind("_") + 1, -1))
    return next((entries[stem] for stem in stems if stem in entries), set())


def _compound(word: str) -> set[str]:
    """Split a word into entries. One in an alphabet must split exactly: "Casanare" is no case."""
    entries, alphabetic = _entries(), word[0] < "\u3000"
    found: set[str] = set()
    while word:
        ends = range(min(len(word), _LONGEST), 2 if alphabetic else 0, -1)
        end = next((end for end in ends if word[:end] in entries), 0)
        if alphabetic and not end:
            rest = _entry(word) if len(word) > 3 else set()
            return found | rest if rest else {UNKNOWN}
        found |= entries[word[:end]] if end else {UNKNOWN}
        word = word[end or 1 :]
    return found


@cache
def _entries() -> dict[str, set[str]]:
    entries: dict[str, set[str]] = {}
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    for meaning, words in tomllib.loads(text).items():
        for word in narrow(words).split():
            entries.setdefault(word, set()).add(meaning)
    return entries
