"""`hayari backtest`."""

from typing import Annotated

import typer

from hayari.cli.forecast import head_count
from hayari.cli.options import CaseFile, Cluster, Delivery, Forecasting, Reading
from hayari.cli.resuming import CheckpointFile, resumable


def backtest(
    file: CaseFile,
    population: Annotated[str | None, typer.Option(metavar="N", help="The number at risk.")] = None,
    cluster: Cluster = None,
    checkpoint: CheckpointFile = None,
    *,
    options: Forecasting,
    reading: Reading,
    delivery: Delivery,
) -> None:
    """Replay a series, or its data vintages, and score each method against a naive baseline."""
    import hayari
    from hayari.cases.reading import read_history
    from hayari.cli.deliver import deliver

    cases = read_history(file, **reading.keywords())
    given = {"population": head_count(population), "cluster": cluster, **options.keywords()}
    with resumable("backtest", delivery, checkpoint) as path:
        deliver(hayari.backtest(cases, checkpoint=path, **given), delivery)
