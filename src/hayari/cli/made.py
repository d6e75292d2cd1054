"""`hayari made`."""

from typing import Annotated

import typer

from hayari.cli.options import Delivery


def made(
    delivery: Delivery,
    runs: Annotated[int, typer.Option(min=1, max=1000, help="The runs of each condition.")] = 10,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the random numbers.")] = 0,
) -> None:
    """Repeat Toyosaka and Hirose's experiment: how closely MADE follows the agents."""
    from hayari.cli.deliver import deliver
    from hayari.studies.made import made_experiment

    deliver(made_experiment(runs, seed), delivery)
