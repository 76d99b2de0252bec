"""Run one algorithm on one instance."""

from collections.abc import Callable
from functools import cache
from itertools import chain

import moocore
import numpy as np
from deap import base, tools

from ..algorithms.algorithm import LOOPS, Algorithm, equip, parse
from ..bandit.mate import BanditMate
from ..checks import whole_number
from ..compiled import Array
from ..engine.budget import Budget
from ..engine.process import collecting_rarely, seeded, stopping_on_ctrl_c
from ..engine.run import Population, Run
from ..qap.instance import Instance
from ..qap.layout import exact
from ..selection.directions import weight_vectors
from ..selection.ranking import costs_of
from .result import Interrupted, Result


def solve(
    instance: Instance,
    algorithm: str | Algorithm = "nsga3-ts",
    toolbox: base.Toolbox | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    *,
    stats: tools.Statistics | None = None,
    callback: Callable[[float], bool | None] | None = None,
) -> Result:
    """Search until `evaluations` or `seconds` are spent; with neither, for 300,000 evaluations.

    Whatever you registered in `toolbox` is what runs, and its bandit starts afresh.
    `stats` adds its fields to the logbook, as in DEAP's own algorithms.
    `callback` gets the share of the budget spent after each generation; True stops the run.
    Ctrl-C raises `Interrupted`, which holds the result so far.
    """
    if not isinstance(instance, Instance):
        raise ValueError(f"expected an Instance, such as load() returns, not {instance!r:.60}")
    algorithm = algorithm if isinstance(algorithm, Algorithm) else Algorithm(algorithm)
    budget, seed = Budget.of(evaluations, seconds), whole_number("seed", seed, 0)
    budget.check_covers(len(weight_vectors(instance.n_objectives)), instance.name)
    with seeded(0):
        _warm_up(instance, parse(algorithm.name)[0])
    with seeded(seed):
        return _search(instance, algorithm, toolbox, budget, seed, stats, callback)


def _search(
    instance: Instance,
    algorithm: Algorithm,
    toolbox: base.Toolbox | None,
    budget: Budget,
    seed: int,
    stats: tools.Statistics | None = None,
    callback: Callable[[float], bool | None] | None = None,
) -> Result:
    loop = LOOPS[parse(algorithm.name)[0]][0]
    toolbox, bandit = equip(algorithm, instance, toolbox)
    run = Run(
        instance,
        toolbox,
        bandit,
        budget,
        mutation_rate=algorithm.mutation_rate,
        crossover_rate=algorithm.crossover_rate,
    )
    if isinstance(bandit, BanditMate):
        bandit._restart(run.progress)
    logbook = tools.Logbook()
    logbook.header = ["gen", "evaluations", *(stats.fields if stats else [])]

    with collecting_rarely(), stopping_on_ctrl_c(run.stop) as interruptions:
        first = run.first_population()
        for population in chain([first], loop(run, first) if run.active() else []):
            record = stats.compile(population) if stats else {}
            logbook.record(gen=len(logbook), evaluations=run.evaluations, **record)
            bandit.next_generation()
            if callback and callback(min(run.progress(), 1.0)):
                break
    seconds = run.seconds()
    if isinstance(bandit, BanditMate):
        bandit._release()

    permutations, objectives = _front(population)
    result = Result(
        instance=instance,
        permutations=permutations,
        objectives=exact(objectives) if instance.distances.dtype.kind == "i" else objectives,
        evaluations=run.evaluations,
        seconds=seconds,
        history=bandit.history(),
        logbook=logbook,
        settings={
            "algorithm": algorithm.name,
            **budget.limits(),
            "seed": seed,
            "population": run.size,
            "mutation_rate": algorithm.mutation_rate,
            "crossover_rate": algorithm.crossover_rate,
            "crossovers": list(bandit.operators),
            "interrupted": bool(interruptions),
        },
    )
    if interruptions:
        raise Interrupted(result)
    return result


def _front(population: Population) -> tuple[Array, Array]:
    """The non-dominated permutations, each once, and their costs, in the order of the costs."""
    distinct = list({tuple(individual): individual for individual in population}.values())
    costs = costs_of(distinct)
    kept = np.flatnonzero(moocore.is_nondominated(costs, keep_weakly=True))
    front = [distinct[i] for i in kept[np.lexsort(costs[kept].T[::-1])]]
    return np.array(front, np.int64), np.array([individual.fitness.values for individual in front])


def _warm_up(instance: Instance, loop: str) -> None:
    """Load or compile the kernels before the clock starts, so that `seconds` go to the search."""
    for name in ("nsga3", loop):  # other loops may call its selection
        _rehearse(name)
    instance.evaluate(range(instance.n_locations))  # compiles once for each width of number


@cache
def _rehearse(loop: str) -> None:
    toy = Instance(np.arange(36).reshape(6, 6) % 7, np.arange(180).reshape(5, 6, 6) ** 2 % 11)
    try:
        _search(toy, Algorithm(f"{loop}-ts"), None, Budget.of(4000, None), seed=0)
    except Interrupted:
        raise KeyboardInterrupt from None  # the toy's front is of no use to anyone
