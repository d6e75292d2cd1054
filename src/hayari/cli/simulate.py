"""`hayari simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from hayari.cli.options import Cluster, Delivery, ScenarioFile, pairs

Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in disease.r0=2.5."),
]


def simulate(
    file: ScenarioFile,
    delivery: Delivery,
    settings: Settings = None,
    runs: Annotated[int | None, typer.Option(help="The same as --set runs=N.")] = None,
    seed: Annotated[int | None, typer.Option(help="The same as --set seed=N.")] = None,
    workbook: Annotated[
        Path | None, typer.Option(metavar="FILE.xlsx", help="Write an Excel workbook too.")
    ] = None,
    cluster: Cluster = None,
) -> None:
    """Simulate a scenario, and compare its alternatives."""
    from hayari import read_scenario, simulate
    from hayari.cli.deliver import deliver
    from hayari.errors import InputError
    from hayari.messages import say
    from hayari.scenario.overlay import parse_value

    if workbook and workbook.suffix.lower() != ".xlsx":
        raise InputError(say("The workbook's name must end in .xlsx."))
    values = {key: parse_value(text) for key, text in pairs("--set", settings).items()}
    values |= {key: value for key, value in (("runs", runs), ("seed", seed)) if value is not None}
    result = simulate(read_scenario(file).with_values(values), cluster=cluster)
    extra = {}
    if workbook:
        from hayari.output.workbook import workbook_bytes

        extra[workbook] = workbook_bytes(result, lang=delivery.lang)
    deliver(result, delivery, extra)
