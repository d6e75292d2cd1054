"""`hayari simulate`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from hayari.cli.options import Cluster, Delivery, ScenarioFile
from hayari.cli.resuming import CheckpointFile, resumable
from hayari.cli.settings import Runs, Seed, Settings, read_with_settings
from hayari.errors import InputError
from hayari.messages import say


def simulate(
    file: ScenarioFile,
    delivery: Delivery,
    settings: Settings = None,
    runs: Runs = None,
    seed: Seed = None,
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
