"""Where an epidemic is heading, and how well that can be known."""
