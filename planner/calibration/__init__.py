"""From Schedule P and a return history to a commented model file."""
