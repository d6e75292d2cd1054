"""The command line: arguments only, no arithmetic."""
