"""The memetic search, from its kernels up to its phases.

`tabu`, `front_walk` and `annealing` hold the kernels. `swap_search` calls the first two on an
instance. `local_searches` and `annealing_phases` run the kernels and charge their work to a run's
budget. `memetic` lists the phases, and `settings` holds their numbers.
"""
