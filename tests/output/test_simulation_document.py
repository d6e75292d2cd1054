import datetime as dt

from scenarios import AGED, CITIES, SEIR, cut, scenario

from hayari import simulate
from hayari.output.document import Band, Chart, Level, Mark, Series, describe


def layers(chart, kind):
    return [layer for layer in chart.layers if isinstance(layer, kind)]


def charts(document):
    blocks = [block for section in document.sections for block in section.blocks]
    return {block.title: block for block in blocks if isinstance(block, Chart)}


def test_the_main_chart_has_curves_bands_measures_and_capacity():
    keys = {"engine": "stochastic", "runs": 5, "start": dt.date(2025, 1, 1), "capacity": 900}
    alternatives = {"act": {"more_measures": [cut(0.4, from_day=10, to_day=20, name="Stay home")]}}
    chart = describe(
        simulate(scenario(days=40, measures=[cut(0.1)], alternatives=alternatives, **keys))
    ).chart
    assert [each.name for each in layers(chart, Series)] == ["main", "act"]
    assert len(layers(chart, Band)) == 2
    assert [(mark.name, mark.start.day) for mark in layers(chart, Mark)] == [
        ("Contacts -10%, to the end", 1),
        ("Stay home", 11),
    ]
    assert layers(chart, Level)[0].y == 900


def test_places_and_ages_have_their_own_charts_and_tables():
    document = describe(simulate(scenario(SEIR, AGED | CITIES, days=20)))
    assert {"main: people infectious in each place", "Infections by age"} <= charts(document).keys()
    assert len(document.tables["daily_by_place_and_age"]) == 21 * 4


def test_symptomatic_cases_are_drawn_beside_the_infectious():
    document = describe(simulate(scenario({"model": "infection-age"}, days=60)))
    both = charts(document)["The infectious, and the few who fall ill each day"]
    infectious, ill = layers(both, Series)
    [alone] = layers(charts(document)["People falling ill each day"], Series)
    assert both.log_y and alone.y.max() == ill.y.max()
    assert 0 < ill.y.max() < infectious.y.max() / 50
