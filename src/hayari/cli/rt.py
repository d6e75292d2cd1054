"""`hayari rt`."""

from typing import Annotated

import typer

from hayari.cli.options import CaseFile, Delivery, DistrustDays, Generation, Reading


def rt(
    file: CaseFile,
    generation: Generation,
    reading: Reading,
    delivery: Delivery,
    window_days: Annotated[int, typer.Option(help="The days over which Rt is constant.")] = 7,
    distrust_days: DistrustDays = None,
) -> None:
    """Estimate the reproduction number, growth rate and doubling time."""
    from hayari import estimate_rt, read_cases
    from hayari.cli.deliver import deliver

    cases = read_cases(file, **reading.keywords())
    given = {"window_days": window_days, "distrust_days": distrust_days, **generation.keywords()}
    deliver(estimate_rt(cases, **given), delivery)
