"""One worksheet. Text goes in only as text, so nothing that a user wrote can become a formula."""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from typing import Any

from xlsxwriter import Workbook

from hayari.messages import Language, say
from hayari.output.wording import worded

Curve = dict[str, Any]

_STYLES = {
    "heading": {"bold": True, "bottom": 1, "text_wrap": True, "align": "right"},
    "people": {"num_format": "#,##0.0"},
    "share": {"num_format": "0.0000%"},
    "input": {"bg_color": "#FFF6D5", "border": 1, "border_color": "#D0D0D0"},
    "paragraph": {"text_wrap": True, "valign": "top"},
}
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("solid", "dash", "dash_dot", "square_dot")
_PARAGRAPH_COLUMNS, _BYTES_A_LINE, _LINE_HEIGHT = 9, 130, 15


class Sheet:
    def __init__(self, book: Workbook, name: str, language: Language) -> None:
        self.book, self.language = book, language
        self.cells = book.add_worksheet(worded(name, language))
        self.cells.set_landscape()
        self.cells.fit_to_pages(1, 0)
        self.styles = {name: book.add_format(style) for name, style in _STYLES.items()}

    def put(self, row: int, first: int, values: Iterable[Any], style: str = "") -> None:
        look = self.styles.get(style)
        for column, value in enumerate(values, first):
            if isinstance(value, str):
                self.cells.write_string(row, column, self._text(value), look)
            elif isinstance(value, dt.date):
                self.cells.write_datetime(row, column, value)
            elif isinstance(value, bool):
                self.cells.write_boolean(row, column, value)
            elif math.isfinite(value):
                self.cells.write_number(row, column, value, look)

    def formula(self, row: int, column: int, text: str, value: float, style: str = "") -> None:
        """The value is for viewers that do not calculate."""
        self.cells.write_formula(row, column, text, self.styles.get(style), float(value))

    def paragraph(self, row: int, text: str) -> None:
        self.cells.merge_range(row, 0, row, _PARAGRAPH_COLUMNS, "", self.styles["paragraph"])
        self.put(row, 0, [text], "paragraph")
        lines = len(self._text(text).encode()) // _BYTES_A_LINE + 1
        self.cells.set_row(row, _LINE_HEIGHT * lines + 3)

    def curve(self, name: tuple[int, int], rows: range, x: int, y: int) -> Curve:
        """A column against another. Its name is that in a cell, since a chart may parse a text."""
        sheet = self.cells.name
        return {
            "name": [sheet, *name],
            "categories": [sheet, rows[0], x, rows[-1], x],
            "values": [sheet, rows[0], y, rows[-1], y],
        }

    def chart(self, row: int, column: int, title: str, curves: Sequence[Curve]) -> None:
        chart = self.book.add_chart({"type": "scatter", "subtype": "straight"})
        for index, curve in enumerate(curves):
            colour, dash = _COLOURS[index % len(_COLOURS)], _DASHES[index % len(_DASHES)]
            chart.add_series(curve | {"line": {"color": colour, "width": 1.75, "dash_type": dash}})
        _, first, _, last, _ = curves[0]["values"]
        grid = {"visible": True, "line": {"color": "#E8EAED"}}
        chart.set_title({"name": self._text(title), "name_font": {"size": 11}})
        chart.set_x_axis({"name": self._text(say("Day")), "min": 0, "max": last - first})
        chart.set_y_axis({"num_format": "#,##0", "min": 0, "major_gridlines": grid})
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 540, "height": 320})
        self.cells.insert_chart(row, column, chart)

    def _text(self, text: str) -> str:
        shown = worded(text, self.language)
        # XlsxWriter takes a string between these tags for ready-made XML.
        return f" {shown}" if shown.startswith("<r>") else shown
