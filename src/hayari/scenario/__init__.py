"""What a scenario file describes."""
