"""`hayari closure`."""

from typing import Annotated, Any

import typer

from hayari.cli.options import Cluster, Delivery, ScenarioFile
from hayari.cli.resuming import CheckpointFile, resumable
from hayari.cli.settings import Seed, Settings, read_with_settings
from hayari.cli.values import values_of


def _option(text: str, metavar: str, default: str | bool = True) -> Any:
    return typer.Option(help=text, metavar=metavar, show_default=default)


def closure(
    file: ScenarioFile,
    delivery: Delivery,
    place: Annotated[
        str | None, _option("The place to report on.", "NAME", "the largest with no first case")
    ] = None,
    delay_days: Annotated[
        float | None, _option("Find the most efficient closure that gains this long.", "DAYS")
    ] = None,
    start_days: Annotated[
        str | None, _option("Days to start on: 2,10,40 or LOW:HIGH:COUNT.", "DAYS", "2 to 90")
    ] = None,
    length_days: Annotated[str | None, _option("Lengths to try.", "DAYS", "1 to 90")] = None,
    by: Annotated[float, _option("The share of commuters stopped.", "SHARE")] = 1.0,
    around: Annotated[
        list[str] | None, _option("Close only travel into and out of this place.", "NAME")
    ] = None,
    runs: Annotated[
        int | None, _option("Stochastic runs for each closure; 0 for none.", "N", "as needed")
    ] = None,
    settings: Settings = None,
    seed: Seed = None,
    cluster: Cluster = None,
    checkpoint: CheckpointFile = None,
) -> None:
    """Find how long closing travel delays each place's peak."""
    from hayari import study_closure
    from hayari.cli.deliver import deliver

    scenario = read_with_settings(file, settings, seed=seed)
    with resumable("closure", delivery, checkpoint) as path:
        study = study_closure(
            scenario,
            place=place,
            start_days=None if start_days is None else values_of("--start-days", start_days),
            length_days=None if length_days is None else values_of("--length-days", length_days),
            delay_days=delay_days,
            by=by,
            around=around,
            runs=runs,
            cluster=cluster,
            checkpoint=path,
        )
        deliver(study, delivery)
