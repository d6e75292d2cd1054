"""`hayari sweep`."""

from typing import Annotated

import typer

from hayari.cli.options import Cluster, Delivery, ScenarioFile, pairs
from hayari.cli.resuming import CheckpointFile, resumable
from hayari.cli.settings import Runs, Seed, Settings, read_with_settings
from hayari.cli.values import values_of
from hayari.errors import InputError
from hayari.messages import say


def sweep(
    file: ScenarioFile,
    delivery: Delivery,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES",
            help="A key and its values: 1.5,2,3 or LOW:HIGH:COUNT. Repeat it for a grid.",
        ),
    ],
    samples: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Run a Latin hypercube of N points, with ranges as KEY=LOW:HIGH."
        ),
    ] = None,
    settings: Settings = None,
    runs: Runs = None,
    seed: Seed = None,
    cluster: Cluster = None,
    checkpoint: CheckpointFile = None,
) -> None:
    """Vary keys of a scenario, and show which matter most."""
    from hayari import sweep
    from hayari.cli.deliver import deliver

    texts = pairs("--vary", vary)
    if len(texts) < len(vary):
        raise InputError(say("Give each key once, with all its values, as in KEY=1,2,3."))
    values = {key: values_of(key, text, ends=samples is not None) for key, text in texts.items()}
    scenario = read_with_settings(file, settings, runs, seed)
    with resumable("sweep", delivery, checkpoint) as path:
        result = sweep(scenario, values, samples=samples, cluster=cluster, checkpoint=path)
        deliver(result, delivery)
