"""`hayari example`."""

import sys
from typing import Annotated

import typer

from hayari.examples import example_description, example_paths, example_text


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The one to print.")] = None,
) -> None:
    """List the bundled examples, or print one: hayari example outbreak > cases.csv"""
    if name is not None:
        sys.stdout.write(example_text(name))
        return
    width = max(map(len, example_paths()))
    for each in example_paths():
        print(f"{each:{width}}  {example_description(each)}")
