"""What a loop or a script works with: the budget, the operators, breeding and counting.

It imports nothing from `qap`. But `Operators` and `Options` have a few fields that only `memetic`
reads, and their comments say so.
"""
