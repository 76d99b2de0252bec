"""Run one algorithm on one instance."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import moocore
import numpy as np
from deap import base, tools

from .._support.checks import whole_number
from ..algorithms.names import parse
from ..bandit.genes import snapshot
from ..engine.budget import Budget
from ..engine.cloning import clone_any
from ..engine.operators import Population
from ..engine.problem import Problem
from ..engine.process import seeded, stopping_on_ctrl_c, timing_compilation
from ..formats.load import check_problem
from ..qap.instance import Instance
from ..qap.layout import exact
from ..selection.ranking import costs_of
from .algorithm import Algorithm
from .checking import Contender, check_contender
from .evolution import Evolution
from .result import Interrupted, Result
from .runner import Request, Runner
from .script import Script
from .script_run import ScriptRun


def solve(
    instance: Instance | Problem,
    algorithm: str | Algorithm | Script | None = None,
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
    Any other error during the run has that as its `result` too, or None if there is none yet.

    Args:
        instance: An `Instance`, or a `Problem` of your own.
        algorithm: A name, an `Algorithm` or a `Script`. By default "nsga3-ts", or "nsga3" for a
            `Problem`.
        toolbox: Whatever you registered in it is what runs, and its bandits start afresh.
        evaluations: Stop after this many; 300,000 if there is no limit at all.
        seconds: Stop after this long. Compiling is not on the clock.
        seed: Without `seconds`, one seed gives one result.
        stats: Adds its fields to the logbook, as in DEAP's own algorithms.
        callback: Gets the share of the budget spent after each generation, or for a `Script`
            after each hundredth. True stops the run.
        jobs: Threads for `memetic`'s searches. A seed gives one result for each number of jobs.
        max_moves: How many facilities may leave their present location.
    """
    check_problem(instance)
    if algorithm is None:
        algorithm = "nsga3" if isinstance(instance, Problem) else "nsga3-ts"
    if not isinstance(algorithm, Algorithm | Script):
        algorithm = Algorithm(algorithm)
    budget, seed = Budget.of(evaluations, seconds), whole_number("seed", seed, 0)
    check_contender(instance, algorithm, budget, toolbox)
    jobs = whole_number("jobs", jobs, 1)
    if jobs > 1 and (isinstance(algorithm, Script) or parse(algorithm.name).loop != "memetic"):
        raise ValueError(f"only memetic can use several jobs; {algorithm.name} has no searches")
    if stats and isinstance(algorithm, Script):
        raise ValueError("stats is for our loops; a Script keeps its own logbook")
    settings = {}
    if max_moves is not None:
        if isinstance(instance, Problem):
            raise ValueError(f"max_moves is for layouts, and {instance.name!r} is a Problem")
        instance, settings["max_moves"] = instance.with_max_moves(max_moves), int(max_moves)
    return run(
        algorithm, Request(instance, toolbox, budget, stats, callback, jobs), seed, **settings
    )


def run(contender: Contender, request: Request, seed: int, **settings: Any) -> Result:
    """`solve`, once its arguments are checked. Further `settings` go into the result's."""
    instance, settings = request.problem, request.budget.limits() | {"seed": seed} | settings
    with seeded(seed):
        runner: Runner = (
            ScriptRun(contender, request)
            if isinstance(contender, Script)
            else Evolution(contender, request)
        )
        tracker = runner.tracker
        with timing_compilation(tracker.exclude_time), stopping_on_ctrl_c(tracker.stop) as signals:
            try:
                runner.run()
            except Exception as error:
                vars(error)["result"] = None
                with suppress(Exception):  # what has failed may also be needed for the result
                    vars(error)["result"] = _result(
                        instance, runner, settings | {"interrupted": True}
                    )
                raise
        result = _result(instance, runner, settings | {"interrupted": bool(signals)})
        if result is None:
            raise KeyboardInterrupt
        if signals:
            raise Interrupted(result)
        if isinstance(instance, Problem) and instance.repeats:
            result = _judged_afresh(instance, runner.toolbox, result)
    return result


def _result(problem: Instance | Problem, runner: Runner, settings: dict[str, Any]) -> Result | None:
    seconds, outcome = runner.tracker.seconds(), runner.outcome()
    evaluations = runner.tracker.evaluations
    if not outcome.solutions:
        return None
    return Result(
        instance=problem,
        **_front(problem, outcome.solutions),
        evaluations=evaluations,
        seconds=seconds,
        history=outcome.history,
        mutation_history=outcome.mutation_history,
        logbook=outcome.logbook,
        snapshots=[taken for taken in outcome.snapshots if taken[0] < evaluations],
        settings={"algorithm": outcome.name} | settings | outcome.settings,
        failures=outcome.failures,
    )


def _judged_afresh(problem: Problem, toolbox: base.Toolbox, result: Result) -> Result:
    """Under noise, the values that made an individual the best are its luckiest."""
    assert problem.repeats
    individuals, failures = list(map(clone_any, result.individuals)), result.failures
    for individual in individuals:
        values, failed = problem.evaluate_again(toolbox, individual, problem.repeats)
        individual.fitness.values, failures = values, failures + failed
    settings = result.settings | {"repeats": problem.repeats}
    return replace(result, **_front(problem, individuals), failures=failures, settings=settings)


def _front(problem: Instance | Problem, population: Population) -> dict[str, Any]:
    """The non-dominated individuals, each once, and their objectives, best first."""
    distinct = list({_identity(problem, x): x for x in population}.values())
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


def _identity(problem: Instance | Problem, individual: Any) -> Hashable:
    if isinstance(problem, Instance):
        return problem.layout_key(individual)
    return snapshot(individual), individual.fitness.wvalues
