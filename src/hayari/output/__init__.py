"""Results for people: charts, the HTML report, tables and workbooks."""
