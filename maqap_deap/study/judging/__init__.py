"""From stored runs to scores, a verdict, and the notes beside it."""
