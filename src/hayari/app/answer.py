"""What a journey ends in: a document, the files to keep, and the command that repeats it."""

import io
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hayari.messages import Language, say
from hayari.output.document import Document
from hayari.output.report import report_html
from hayari.output.spreadsheet import csv_bytes


@dataclass(frozen=True)
class Download:
    name: str
    label: str
    content: Callable[[Language], bytes]


@dataclass(frozen=True)
class Answer:
    document: Document
    brief: Document  # what is shown until the user asks for all of it
    command: str
    source: str  # the name of the file that the command reads
    own_downloads: Sequence[Download] = ()

    @property
    def downloads(self) -> dict[str, Download]:
        downloads = [
            Download("report.html", say("Report (HTML)"), self._report),
            Download("tables.zip", say("Tables (CSV)"), self._tables),
            *self.own_downloads,
        ]
        return {each.name: each for each in downloads}

    def _report(self, language: Language) -> bytes:
        return report_html(self.document, language).encode()

    def _tables(self, language: Language) -> bytes:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, frame in self.document.tables.items():
                archive.writestr(f"{name}.csv", csv_bytes(frame))
        return content.getvalue()
