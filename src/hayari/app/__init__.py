"""The local page: controls and wiring only. Every number and chart comes from the library."""
