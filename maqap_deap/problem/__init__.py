"""The instance and its costs, its file formats, and the benchmark generator."""
