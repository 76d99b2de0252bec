"""The costs of the standard problems. `families.py` makes their tables.

Each kernel takes a checked permutation of 0..n-1 and the problem's table of whole numbers.
"""

import numpy as np

from .._support.compiled import Array, Buffer, kernel

CAPACITY = 100  # of a vehicle


@kernel
def tour_length(cities: Buffer, distances: Array) -> int:
    total, here = 0, cities[len(cities) - 1]
    for city in cities:
        total += distances[here, city]
        here = city
    return total


@kernel
def routes_length(customers: Buffer, table: Array) -> int:
    """The `table` holds the distances, with the depot last, and then a row of demands.

    The vehicle returns to the depot whenever the next customer's demand does not fit.
    """
    depot, demands = len(customers), table[-1]
    total, load, here = 0, 0, depot
    for customer in customers:
        if load + demands[customer] > CAPACITY:
            total, load, here = total + table[here, depot], 0, depot
        total += table[here, customer]
        load += demands[customer]
        here = int(customer)
    return total + table[here, depot]


@kernel
def flow_shop_makespan(jobs: Buffer, times: Array) -> int:
    """`times` has a row for each job, and a column for each machine."""
    machine_free = np.zeros(times.shape[1], np.int64)
    for job in jobs:
        done = 0
        for machine in range(len(machine_free)):
            done = machine_free[machine] = max(done, machine_free[machine]) + times[job, machine]
    return machine_free[-1]


@kernel
def weighted_tardiness(jobs: Buffer, table: Array) -> int:
    """The `table` has three rows: the jobs' times, their weights and their due dates."""
    total = now = 0
    for job in jobs:
        now += table[0, job]
        total += table[1, job] * max(0, now - table[2, job])
    return total


@kernel
def job_shop_makespan(labels: Buffer, table: Array) -> int:
    """`table[0, job]` holds the machines of a job's operations, and `table[1, job]` their times.

    With m machines, the label i starts the next operation of job i // m, as soon as possible.
    """
    _, jobs, m = table.shape
    started, job_free = np.zeros(jobs, np.int64), np.zeros(jobs, np.int64)
    machine_free = np.zeros(m, np.int64)
    for label in labels:
        job = label // m
        machine, time = table[0, job, started[job]], table[1, job, started[job]]
        job_free[job] = machine_free[machine] = max(job_free[job], machine_free[machine]) + time
        started[job] += 1
    return machine_free.max()


@kernel
def backward_weight(items: Buffer, weights: Array) -> int:
    """The sum of `weights[a, b]` over all pairs in which a stands after b."""
    total = 0
    for later in range(len(items)):
        row = weights[items[later]]
        for earlier in range(later):
            total += row[items[earlier]]
    return total


@kernel
def queens_clashes(rows: Buffer, _table: Array) -> int:
    """The number of pairs of queens that share a diagonal."""
    n, total = len(rows), 0
    rising, falling = np.zeros(2 * n, np.int64), np.zeros(2 * n, np.int64)
    for column in range(n):
        up, down = column + rows[column], n + column - rows[column]
        total += rising[up] + falling[down]
        rising[up] += 1
        falling[down] += 1
    return total
