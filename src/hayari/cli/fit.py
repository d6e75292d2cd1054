"""`hayari fit`."""

from typing import Annotated

import typer

from hayari.cli.options import CaseFile, Delivery, DistrustDays, Reading, ScenarioFile
from hayari.cli.settings import Settings, read_with_settings


def fit(
    file: CaseFile,
    scenario: ScenarioFile,
    reading: Reading,
    delivery: Delivery,
    free: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY",
            help="Estimate this key, or with drift, transmission week by week. Repeat for more.",
            show_default="the transmission and the first cases",
        ),
    ] = None,
    settings: Settings = None,
    all_places: Annotated[
        bool, typer.Option("--all-places", help="Fit every place that the scenario names.")
    ] = False,
    distrust_days: DistrustDays = None,
) -> None:
    """Estimate a scenario's numbers from counts, and write fitted.toml beside the report."""
    from hayari import fit, read_cases, read_places
    from hayari.cli.deliver import deliver

    given = read_with_settings(scenario, settings)
    cases = (read_places if all_places else read_cases)(file, **reading.keywords())
    result = fit(cases, given, free=free, distrust_days=distrust_days)
    folder = delivery.folder
    fitted = {folder / "fitted.toml": result.to_toml(folder).encode()} if folder else {}
    deliver(result, delivery, fitted)
