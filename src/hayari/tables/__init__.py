"""From bytes to a clean table."""
