"""The memetic search, from its kernels up to its phases.

`tabu`, `front_walk` and `annealing` hold the kernels, and `swap_search` calls the first two on an
instance. `local_searches` and `opening` charge them to a run's budget. `memetic` lists the phases,
and `settings` has their numbers.
"""
