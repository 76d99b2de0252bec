"""Run one algorithm on one instance."""

import os
import warnings
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Any

from deap import base, tools

from .._support.checks import function, whole_number
from ..algorithms.names import parse
from ..engine.budget import Budget
from ..engine.problem import Problem
from ..engine.process import seeded, stopping_on_ctrl_c, timing_compilation
from ..formats.load import load_problem
from ..qap.instance import Instance
from ..selection.directions import weight_vectors
from .adapter import Adapter
from .algorithm import Algorithm
from .driver import Callback, Driver, Outcome, Request
from .instance_adapter import InstanceAdapter
from .loop_driver import LoopDriver
from .operator_checks import check_crossover
from .problem_adapter import ProblemAdapter
from .result import Interrupted, Result
from .script import Script, check_call
from .script_driver import ScriptDriver


def solve(
    instance: Instance | Problem | str | os.PathLike[str],
    algorithm: str | Algorithm | Script | None = None,
    toolbox: base.Toolbox | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    *,
    stats: tools.Statistics | None = None,
    callback: Callback | None = None,
    jobs: int = 1,
    max_moves: int | None = None,
) -> Result:
    """Run one algorithm until its budget is spent.

    The run seeds `random` and `numpy.random`, and restores them afterwards. So use processes, and
    not threads, for several runs at once. It changes your own objects, such as a cache or a CMA
    strategy, just as a call by hand would.

    Args:
        instance: An `Instance`, a `Problem`, or what `load` takes, such as a benchmark's name.
        algorithm: A name, an `Algorithm` or a `Script`. The default is "nsga3-ts" for an instance,
            and "nsga3" for a `Problem`.
        toolbox: Whatever you registered in it is what runs. Your `mate` replaces the crossover that
            the algorithm's name gives. The toolbox's bandits start afresh.
        evaluations: Stop after this many. With no limit at all, a run makes 300,000.
        seconds: Stop after this long. The time for compiling does not count.
        seed: Without `seconds`, the same seed gives the same result.
        stats: A DEAP `Statistics`, whose fields are added to the result's logbook.
        callback: Is called with the share of the budget that is spent, after each generation. For
            a `Script` it is called after each hundredth of the budget. It returns True to stop.
        jobs: Threads for the searches of `memetic`. The result for a seed depends on this number.
        max_moves: How many facilities may leave their present location.

    Returns:
        The non-dominated solutions, and a record of the run. A warning says if the first
        individuals were permutations, and a solution is none.

    Raises:
        ValueError: If an argument is wrong, an operator returns something wrong, or the run finds
            nothing feasible. Any error during the run has an attribute `result`, which holds the
            result so far, or None.
        Interrupted: On Ctrl-C, with the result so far.

    Example:
        >>> result = mq.solve("mqap12-3fl-n25uni", evaluations=2000)
        >>> result.evaluations, result.objectives.shape[1]
        (2000, 3)
    """
    adapter = adapter_for(load_problem(instance))
    if algorithm is None:
        algorithm = adapter.default_algorithm
    if not isinstance(algorithm, Algorithm | Script):
        algorithm = Algorithm(algorithm)
    budget, seed = Budget.of(evaluations, seconds), whole_number("seed", seed, 0)
    if toolbox is not None and not isinstance(toolbox, base.Toolbox):
        raise ValueError(f"toolbox must be a DEAP Toolbox, not {toolbox!r:.60}")
    if stats is not None and not hasattr(stats, "compile"):
        raise ValueError(f"stats must be a DEAP Statistics, not {stats!r:.60}")
    if callback is not None:
        function("callback", callback)
    request = Request(adapter, toolbox, budget, stats, callback, whole_number("jobs", jobs, 1))
    check(algorithm, request)
    if max_moves is None:
        result = run(algorithm, request, seed)
        _warn_if_broken(result)
        return result
    limited = replace(request, adapter=adapter.with_max_moves(max_moves))
    return run(algorithm, limited, seed, max_moves=int(max_moves))


def _warn_if_broken(result: Result) -> None:
    if result.no_permutation:
        warnings.warn(
            f"The result of {result.settings['algorithm']} is no permutation "
            f"({result.no_permutation}). The run started from permutations, so an operator seems "
            "to be broken. Such a result may look better than it is.",
            stacklevel=3,
        )


def adapter_for(problem: Instance | Problem) -> Adapter:
    return ProblemAdapter(problem) if isinstance(problem, Problem) else InstanceAdapter(problem)


def check(algorithm: Algorithm | Script, request: Request) -> None:
    """Refuse a run that cannot work, before it starts."""
    adapter, has_searches = request.adapter, False
    if isinstance(algorithm, Script):
        check_call(algorithm, with_toolbox=True)
        if request.stats:
            raise ValueError("stats is for our loops; a Script keeps its own logbook")
    else:
        adapter.check(algorithm, request.toolbox)
        size = algorithm.population or len(weight_vectors(len(adapter.weights)))
        request.budget.check_covers(size, adapter.problem.name)
        if algorithm.mate and algorithm.crossover_rate:
            check_crossover(algorithm.mate)
        has_searches = parse(algorithm.name).entry.has_searches
    if request.jobs > 1 and not has_searches:
        raise ValueError(f"only memetic can use several jobs; {algorithm.name} has no searches")


def run(algorithm: Algorithm | Script, request: Request, seed: int, **settings: Any) -> Result:
    """`solve`, once its arguments are checked. Further `settings` go into the result's."""
    adapter, settings = request.adapter, request.budget.limits() | {"seed": seed} | settings
    with seeded(seed), nullcontext() if request.toolbox else adapter.in_effect():
        driver: Driver = (
            ScriptDriver(algorithm, request)
            if isinstance(algorithm, Script)
            else LoopDriver(algorithm, request)
        )
        tracker = driver.tracker
        with timing_compilation(tracker.exclude_time), stopping_on_ctrl_c(tracker.stop) as signals:
            try:
                driver.run()
            except Exception as error:
                vars(error)["result"] = None
                with suppress(Exception):  # what has failed may also be needed for the result
                    vars(error)["result"] = _result(adapter, driver, settings, interrupted=True)
                raise
        result = _result(adapter, driver, settings, interrupted=bool(signals))
        if signals:
            raise Interrupted(result) if result else KeyboardInterrupt
        if result is None:
            raise adapter.nothing_admitted(driver.outcome().name, tracker)
        return adapter.finished(result, driver.toolbox)


def _result(
    adapter: Adapter, driver: Driver, settings: dict[str, Any], interrupted: bool
) -> Result | None:
    seconds, outcome = driver.tracker.seconds(), driver.outcome()
    evaluations = driver.tracker.evaluations
    if not outcome.solutions:
        return None
    named = {"algorithm": outcome.name} | settings | {"interrupted": interrupted}
    front = adapter.front_of(outcome.solutions)
    faults = map(outcome.labels.fault, front.get("own_individuals", ()))
    return Result(
        instance=adapter.problem,
        **front,
        best_at=_best_at(outcome, evaluations),
        no_permutation=next(filter(None, faults), None),
        evaluations=evaluations,
        seconds=seconds,
        history=outcome.history,
        mutation_history=outcome.mutation_history,
        logbook=outcome.logbook,
        snapshots=[taken for taken in outcome.snapshots if taken[0] < evaluations],
        settings=named | outcome.settings,
        failures=outcome.failures,
    )


def _best_at(outcome: Outcome, evaluations: int) -> int | None:
    if not outcome.improvements:
        return None
    best = max(individual.fitness.wvalues for individual in outcome.solutions)
    # There is no record of a generation that failed. With several jobs, memetic counts ahead.
    return min(outcome.improvements.first_reaching(best) or evaluations, evaluations)
