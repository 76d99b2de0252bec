"""The quadratic assignment problem: instances, their costs, and searches on them."""
