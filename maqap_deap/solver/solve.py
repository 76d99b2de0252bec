"""Run one algorithm on one instance."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain
from typing import Any

import moocore
import numpy as np
import pandas as pd
from deap import base, tools

from .._support.checks import whole_number
from .._support.compiled import Array, pack
from ..algorithms.names import LOOPS, parse
from ..bandit.genes import snapshot
from ..engine.budget import Budget
from ..engine.operators import Population
from ..engine.problem import Problem
from ..engine.process import collecting_rarely, seeded, stopping_on_ctrl_c, timing_compilation
from ..engine.run import Run
from ..engine.snapshots import Snapshots
from ..formats.load import check_problem
from ..qap.instance import Instance
from ..qap.layout import exact
from ..selection.directions import weight_vectors
from ..selection.ranking import costs_of
from .algorithm import Algorithm
from .assembly import assemble
from .result import Interrupted, Result


def solve(
    instance: Instance | Problem,
    algorithm: str | Algorithm | None = None,
    toolbox: base.Toolbox | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    *,
    stats: tools.Statistics | None = None,
    callback: Callable[[float], bool | None] | None = None,
    jobs: int = 1,
    max_moves: int | None = None,
) -> Result:
    """Search until the budget is spent. Ctrl-C raises `Interrupted`, with the result so far.

    Args:
        instance: An `Instance`, or a `Problem` of your own.
        algorithm: A name or an `Algorithm`. By default "nsga3-ts", or "nsga3" for a `Problem`.
        toolbox: Whatever you registered in it is what runs, and its bandits start afresh.
        evaluations: Stop after this many; 300,000 if there is no limit at all.
        seconds: Stop after this long. Compiling is not on the clock.
        seed: Without `seconds`, one seed gives one result.
        stats: Adds its fields to the logbook, as in DEAP's own algorithms.
        callback: Gets the share of the budget spent after each generation; True stops the run.
        jobs: Threads for `memetic`'s searches. A seed gives one result for each number of jobs.
        max_moves: How many facilities may leave their present location.
    """
    if algorithm is None:
        algorithm = "nsga3" if isinstance(instance, Problem) else "nsga3-ts"
    algorithm = algorithm if isinstance(algorithm, Algorithm) else Algorithm(algorithm)
    budget, seed = Budget.of(evaluations, seconds), whole_number("seed", seed, 0)
    weights = check_run(instance, algorithm, budget)
    if whole_number("jobs", jobs, 1) > 1 and parse(algorithm.name).loop != "memetic":
        raise ValueError(f"only memetic can use several jobs; {algorithm.name} has no searches")
    if max_moves is not None:
        if isinstance(instance, Problem):
            raise ValueError(f"max_moves is for layouts, and {instance.name!r} is a Problem")
        instance = instance.with_max_moves(max_moves)
    logbook = tools.Logbook()
    logbook.header = ["gen", "evaluations", *(stats.fields if stats else [])]
    matings, snapshots = [], Snapshots()

    with seeded(seed), collecting_rarely(), ExitStack() as stack:
        operators = assemble(instance, algorithm, toolbox, weights, watched=callback is not None)
        operators.extras |= {
            "jobs": int(jobs),
            "archive": algorithm.archive,
            "population": algorithm.population,
        }
        rates = {rate: getattr(algorithm, rate) for rate in ("mutation_rate", "crossover_rate")}
        run = Run(instance, operators, budget, weights, **rates)
        stack.enter_context(timing_compilation(run.exclude_time))
        interruptions = stack.enter_context(stopping_on_ctrl_c(run.stop))
        for bandit in operators.bandits:
            stack.enter_context(bandit.hosted(run.progress))
        loop, first = LOOPS[parse(algorithm.name).loop][0], run.first_population()
        today = (
            first[:1]
            if isinstance(instance, Instance) and instance.rules and instance.rules.has_present
            else []
        )
        generations = stack.enter_context(closing(loop(run, first)))
        for population in chain([first], generations if run.active() else []):
            record = stats.compile(population) if stats else {}
            logbook.record(gen=len(logbook), evaluations=run.evaluations, **record)
            matings.append(run.matings)
            progress = min(run.progress(), 1.0)
            snapshots.offer(progress, run.evaluations, partial(run.costs, population))
            for bandit in operators.bandits:
                bandit.next_generation()
            if callback and callback(progress):
                break
        spent = run.seconds()
        solutions = population + today + (run.elite.individuals() if run.elite else [])

    mate, mutate = operators.mate_bandit, operators.mutate_bandit
    settings = {
        "algorithm": algorithm.name,
        **budget.limits(),
        "seed": seed,
        "population": run.size,
        **rates,
        "crossovers": mate.names() if mate else [operators.crossover_name],
        **({"mutations": mutate.names()} if mutate else {}),
        **({"jobs": int(jobs)} if jobs > 1 else {}),
        **({"archive": algorithm.archive} if algorithm.archive else {}),
        **({} if max_moves is None else {"max_moves": int(max_moves)}),
        "interrupted": bool(interruptions),
    }
    result = Result(
        instance=instance,
        **_front(instance, solutions),
        evaluations=run.evaluations,
        seconds=spent,
        history=mate.history() if mate else _uses(operators.crossover_name, np.diff(matings)),
        mutation_history=mutate.history() if mutate else None,
        logbook=logbook,
        snapshots=[taken for taken in snapshots.taken if taken[0] < run.evaluations],
        settings=settings,
    )
    if interruptions:
        raise Interrupted(result)
    return result


def check_run(problem: Any, algorithm: Algorithm, budget: Budget) -> Array:
    """Refuse what cannot run, and return the population's weight vectors."""
    check_problem(problem)
    if isinstance(problem, Problem) and parse(algorithm.name).loop == "memetic":
        raise ValueError(
            f"memetic cannot run on {problem.name!r}: its swap search needs the distances and "
            "flows of an Instance. Every other loop can"
        )
    if algorithm.population:
        budget.check_covers(algorithm.population, problem.name)
    weights = weight_vectors(problem.n_objectives, algorithm.population)
    budget.check_covers(len(weights), problem.name)
    return weights


def _uses(crossover: str, matings: Array) -> pd.DataFrame:
    """The history of a single crossover. Judging its matings would add a fifth to a run."""
    index = pd.MultiIndex.from_product(
        [range(1, np.count_nonzero(matings) + 1), [crossover]], names=["generation", "operator"]
    )
    return pd.DataFrame({"uses": matings[matings > 0]}, index, dtype="int64")


def _front(problem: Instance | Problem, population: Population) -> dict[str, Any]:
    """The non-dominated individuals, each once, and their objectives, best first."""
    genes = (
        (lambda x: pack(x).tobytes())
        if isinstance(problem, Instance)
        else lambda x: (snapshot(x), x.fitness.wvalues)
    )
    distinct = list({genes(individual): individual for individual in population}.values())
    costs = costs_of(distinct)
    kept = np.flatnonzero(moocore.is_nondominated(costs, keep_weakly=True))
    front = [distinct[i] for i in kept[np.lexsort(costs[kept].T[::-1])]]
    objectives = np.array([individual.fitness.values for individual in front])
    if isinstance(problem, Problem):
        return {"permutations": None, "objectives": objectives, "own_individuals": front}
    return {
        "permutations": np.array(front, np.int64),
        "objectives": exact(objectives) if problem.whole else objectives,
    }
