"""Pydantic's validation errors, put in the terms of a scenario file."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from hayari.errors import InputError, suggest
from hayari.messages import say
from hayari.scenario.section import fault


def explain(error: ValidationError, given: Mapping[str, Any]) -> InputError:
    """The first fault. Of the forms that a key may take, it speaks of the one that came closest."""
    found = [(_keys(each, given), each) for each in error.errors()]
    first = found[0][0]
    keys, closest = max(
        (pair for pair in found if pair[0][: len(first)] == first),
        key=lambda pair: (len(pair[0]), not pair[1]["type"].endswith(("_type", "_parsing"))),
    )
    return fault(".".join(keys), _problem(closest)) if keys else InputError(_problem(closest))


def _keys(error: ErrorDetails, given: Any) -> list[str]:
    """The error's location, without the names that pydantic gives to the members of a union."""
    keys = []
    for key in error["loc"]:
        if (isinstance(given, Mapping) and key in given) or (
            isinstance(given, list | tuple) and isinstance(key, int) and key < len(given)
        ):
            keys.append(str(key))
            given = given[key]  # type: ignore[index]
    return [*keys, str(error["loc"][-1])] if error["type"] == "missing" else keys


def _problem(error: ErrorDetails) -> str:
    limits, value = error.get("ctx", {}), error["input"]
    shown = f'"{value}"' if isinstance(value, str) else str(value)[:60]
    match error["type"].split("_"):
        case ["value", "error"]:
            return getattr(limits["error"], "message", str(limits["error"]))
        case ["missing"]:
            return say("This key is missing. Add it.")
        case ["greater", "than", "equal"]:
            return say("{value} is too small. Give {ge:,g} or more.", value=shown, **limits)
        case ["greater", "than"]:
            return say("{value} is too small. Give more than {gt:,g}.", value=shown, **limits)
        case ["less", "than", "equal"] if limits["le"] == 1:
            return say("{value} is more than 1. Write 40% as 0.4.", value=shown)
        case ["less", "than", *_]:
            most = limits.get("le", limits.get("lt"))
            return say("{value} is too large. The limit is {most:,.15g}.", value=shown, most=most)
        case ["literal", "error"] if error["loc"] == ("format",):
            return say("This version of hayari reads format = 1 only.")
        case ["literal", "error"]:
            return _not_among(str(value), limits["expected"])
        case ["union", "tag", "invalid"]:
            return _not_among(limits["tag"], limits["expected_tags"])
        case ["union", "tag", *_]:
            return say('The key "kind" is missing. Add it.')
        case ["too", "short"] | ["string", "too", "short"]:
            return say("This is empty. Fill it in, or remove the key.")
        case ["float" | "int", *_] if hint := _number_hint(value):
            return say("{value} is not a number. {hint}", value=shown, hint=hint)
        case ["float" | "finite", *_]:
            return say("{value} is not a number. Write one, without quotes.", value=shown)
        case ["int", *_]:
            return say("{value} is not a whole number.", value=shown)
        case ["date", *_]:
            return say("{value} is not a date. Write it as 2025-01-31.", value=shown)
        case ["tuple" | "list", *_]:
            return say("{value} is not a list. Put the items in square brackets.", value=shown)
        case ["dict" | "model", *_]:
            return say("{value} is not a table of keys, such as {{ key = 1 }}.", value=shown)
    return say("{value} does not fit here: {reason}.", value=shown, reason=error["msg"])


def _number_hint(value: object) -> str:
    hints = {
        r"\d+(,\d{3})+": say("Write 1,000 as 1000 or 1_000."),
        r"[\d.]+ *[%％]": say("Write 40% as 0.4."),
        r"[\d.]+ *[-–~〜～] *[\d.]+": say(
            "A sweep takes a range as LOW:HIGH:COUNT, as in --vary disease.r0=1.5:3:4."
        ),
    }
    return next((hint for form, hint in hints.items() if re.fullmatch(form, str(value))), "")


def _not_among(name: str, expected: str) -> str:
    choices = [choice.strip("' ") for choice in expected.replace(" or ", ",").split(",")]
    return say('"{name}" is not known. {hint}', name=name, hint=suggest(name, choices))
