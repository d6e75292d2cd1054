"""`hayari simulate`."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hayari.cli.options import Cluster, Delivery, ScenarioFile, pairs
from hayari.cli.resuming import CheckpointFile, resumable
from hayari.errors import InputError
from hayari.messages import say

if TYPE_CHECKING:
    from hayari.scenario.scenario import Scenario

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
    checkpoint: CheckpointFile = None,
) -> None:
    """Simulate a scenario, and compare its alternatives."""
    from hayari import simulate
    from hayari.cli.deliver import deliver

    if workbook and workbook.suffix.lower() != ".xlsx":
        raise InputError(say("The workbook's name must end in .xlsx."))
    scenario = read_with_settings(file, settings, runs, seed)
    saving = resumable("simulate", delivery, checkpoint)
    with saving if scenario.run_count > 1 else nullcontext(checkpoint) as path:
        result = simulate(scenario, cluster=cluster, checkpoint=path)
        extra = {}
        if workbook:
            from hayari.output.workbook import workbook_bytes

            extra[workbook] = workbook_bytes(result, lang=delivery.lang)
        deliver(result, delivery, extra)


def read_with_settings(
    file: Path, settings: list[str] | None, runs: int | None = None, seed: int | None = None
) -> "Scenario":
    from hayari import read_scenario
    from hayari.examples import example_paths
    from hayari.scenario.overlay import parse_value

    if file.stem in example_paths() and not file.exists():
        raise InputError(
            say(
                "{file}: There is no such file. To use the example of that name, save it first: "
                "hayari example {name} > {name}.toml",
                file=str(file),
                name=file.stem,
            )
        )
    values = {key: parse_value(text) for key, text in pairs("--set", settings).items()}
    values |= {key: value for key, value in (("runs", runs), ("seed", seed)) if value is not None}
    scenario = read_scenario(file)
    return scenario.with_values(values) if values else scenario
