"""Scenario files and texts."""

import codecs
import tomllib
from pathlib import Path

from hayari.errors import InputError
from hayari.messages import say
from hayari.scenario.scenario import Scenario
from hayari.scenario.section import fault
from hayari.scenario.sources import Sources


def read_scenario(path: str | Path) -> Scenario:
    """Read and check a scenario file, with the tables that it names."""
    file = Path(path).absolute()
    try:
        content = file.read_bytes()
    except OSError as error:
        raise InputError(
            say("Cannot read {path}: {reason}.", path=str(path), reason=error.strerror)
        ) from None
    try:
        return _parse(content, Sources(file.parent, file))
    except InputError as error:
        raise fault(str(path), error.message) from None


def parse_scenario(content: str | bytes) -> Scenario:
    """A scenario from a text of any origin. Neither it nor any copy of it can read a file."""
    return _parse(content, Sources(None))


def _parse(content: str | bytes, sources: Sources) -> Scenario:
    text = content if isinstance(content, str) else _decode(content)
    try:
        keys = tomllib.loads(text.removeprefix("\ufeff"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(say("This is not valid TOML: {reason}.", reason=str(error))) from None
    return Scenario(sources, **keys)


def _decode(content: bytes) -> str:
    return content.decode("utf-16" if content[:2] == codecs.BOM_UTF16_LE else "utf-8")
