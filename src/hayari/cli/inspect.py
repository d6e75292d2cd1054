"""`hayari inspect`."""

from hayari.cli.options import CaseFile, Delivery, Reading


def inspect(file: CaseFile, reading: Reading, delivery: Delivery) -> None:
    """Show the series, places and dates in a file, and what would be read."""
    from hayari.cases.contents import inspect_file
    from hayari.cli.deliver import deliver

    deliver(inspect_file(file, **reading.keywords()), delivery)
