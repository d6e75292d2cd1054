"""From a table to `Cases`."""
