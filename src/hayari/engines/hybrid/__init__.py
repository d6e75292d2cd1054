"""Agents at first, and differential equations from a switch day on."""
