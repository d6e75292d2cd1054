"""Functions from a scenario to a trajectory."""
