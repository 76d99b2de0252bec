"""From a toolbox and an algorithm to the operators that a run calls.

1. Copy the toolbox, and register the algorithm's operators in it.
2. Note which entries the user chose. Where they chose no `mate`, the algorithm's name gives one.
3. Put the entries in a `Operators`, with guards around the user's.
"""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

from deap import base

from .._support.compiled import Array
from .._support.user_files import name_of, unwrap
from ..algorithms.names import LOOPS, parse
from ..bandit.mate import BanditMate
from ..bandit.wrapping import bandit_in
from ..engine import guards
from ..engine.cloning import clone_any
from ..engine.operators import Operators
from ..engine.problem import Problem
from ..operators.crossover import CROSSOVERS, PAPERS_CROSSOVERS
from ..operators.mutation import mut_swap, overwrite
from ..qap.instance import Instance
from ..qap.search.cohesion import Cohesion
from ..qap.toolbox import make_toolbox, stock_entries
from ..selection.directions import reference_points
from ..selection.nsga3 import sel_nsga3
from .algorithm import OPERATORS, Algorithm


def assemble(
    problem: Instance | Problem,
    algorithm: Algorithm,
    given: base.Toolbox | None,
    weights: Array,
    watched: bool,
) -> Operators:
    """`watched` says that a callback could give the user's bandit more operators mid-run."""
    if isinstance(problem, Problem):
        toolbox, stock = copy.copy(given or problem.toolbox), vars(problem.toolbox)
    else:
        toolbox = copy.copy(given or make_toolbox(problem))
        stock = stock_entries(toolbox)
    for entry in OPERATORS:
        if getattr(algorithm, entry) is not None:
            setattr(toolbox, entry, getattr(algorithm, entry))
    if algorithm.setup:
        algorithm.setup(toolbox, problem)

    chosen = {name for name, entry in vars(toolbox).items() if entry is not stock.get(name)}
    chosen.discard("_stock")
    crossover_name = (
        None if "mate" in chosen else _register_mating(toolbox, problem, algorithm.name)
    )
    for entry in ("evaluate", "mate", "mutate"):
        if not hasattr(toolbox, entry):
            raise ValueError(f"the toolbox for {problem.name} has no {entry!r}")

    points = weights if algorithm.population else reference_points(problem.n_objectives)
    common = {
        "map": toolbox.map,
        "select": getattr(toolbox, "select", None) if "select" in chosen else None,
        "nsga3": partial(sel_nsga3, ref_points=points),
        "crossover_name": crossover_name or name_of(toolbox.mate),
        "mate_bandit": bandit_in(toolbox.mate),
        "mutate_bandit": bandit_in(toolbox.mutate),
    }
    if isinstance(problem, Problem):
        if (
            parse(algorithm.name).loop == "ga"
        ):  # a script's own `select` picks parents, as ga's does
            common["select"] = getattr(toolbox, "select", None)
        return Operators(**common, **_for_problem(problem, toolbox, chosen))
    if "select" in stock and hasattr(toolbox, "select") and "select" not in chosen:
        common["nsga3"] = partial(toolbox.select, ref_points=points)  # ours, or DEAP's
    sealed = not (watched and bandit_in(toolbox.mate) and (given or "mate" in chosen))
    return Operators(**common, **_for_instance(problem, toolbox, chosen, sealed))


def _register_mating(toolbox: base.Toolbox, problem: Instance | Problem, name: str) -> str | None:
    """Register the mating that the name asks for, and return a fixed crossover's name."""
    parts, present = parse(name), bandit_in(getattr(toolbox, "mate", None))
    ours = {entry: getattr(toolbox, entry, CROSSOVERS[entry]) for entry in CROSSOVERS}
    operators = {entry: ours[entry] for entry in PAPERS_CROSSOVERS}
    if isinstance(problem, Problem):
        if name in LOOPS:
            return None
        if present and not parts.crossover:
            operators = dict(present.operators)
        elif not _is_permutation(problem.sample()):
            if name == Algorithm().name:  # the default: the user has asked for no mating
                return None
            raise ValueError(
                f"{name!r} crosses permutations, which the individuals of {problem.name!r} are "
                f"not; name the loop alone, {parts.loop!r}, to use the problem's own `mate`"
            )
    elif parts.loop == "memetic":
        operators |= {"uniform_like": ours["uniform_like"]} | Cohesion(problem).crossovers()
    elif parts[1:] == ("ts", "avg", "v1") and present.operators == operators:
        return None  # the toolbox's own bandit runs, so that its summary shows the run
    if parts.crossover:
        toolbox.mate = ours[parts.crossover]
    else:
        toolbox.mate = BanditMate(
            {entry: _bare(operator) for entry, operator in operators.items()},
            policy=parts.mating,
            reward=parts.reward,
            reset=parts.reset,
        )
    return parts.crossover


def _is_permutation(individual: Any) -> bool:
    try:
        labels = set(individual)
    except TypeError:
        return False
    discrete = all(isinstance(label, str) or hasattr(label, "__index__") for label in labels)
    return discrete and hasattr(individual, "__getitem__") and len(labels) == len(individual)


def _for_problem(problem: Problem, toolbox: base.Toolbox, chosen: set[str]) -> dict[str, Any]:
    evaluate = partial(guards.own_objectives, toolbox.evaluate, problem.weights)
    whole = hasattr(toolbox, "population") and (
        "population" in chosen or "individual" not in chosen
    )
    return {
        "population": partial(_population, toolbox, whole, None, None),
        "clone": clone_any if unwrap(toolbox.clone) is copy.deepcopy else toolbox.clone,
        "mate": guards.guard_crossover(_bare(toolbox.mate), None),
        "mutate": guards.guard_in_place(toolbox.mutate, "mutation", None),
        "evaluate": evaluate,
        "score": partial(guards.score_each, evaluate),
    }


def _for_instance(
    instance: Instance, toolbox: base.Toolbox, chosen: set[str], sealed: bool
) -> dict[str, Any]:
    costs, rules = instance.cost_function, instance.rules
    bound = rules is not None and rules.bind
    check = partial(_check_and_repair, instance) if bound else costs.check
    if sealed and all(_is_ours(getattr(toolbox, entry)) for entry in chosen):
        toolbox.register("individual", toolbox.individual, packed=True)
    if not hasattr(toolbox, "population"):
        raise ValueError("the toolbox has no 'population'; start from make_toolbox(instance)")
    today = rules.anchor if rules and rules.has_present else None
    entries: dict[str, Any] = {
        "population": partial(_population, toolbox, "population" in chosen, check, today),
        "clone": _bare(toolbox.clone),
        "evaluate": _bare(toolbox.evaluate),
    }

    our_costs = entries["evaluate"] == costs.evaluate
    if not our_costs:
        entries["evaluate"] = partial(guards.finite_costs, toolbox.evaluate, instance.n_objectives)
    if our_costs and not chosen & {"individual", "population"}:
        entries |= {"score": costs.score, "batch": costs.batch}
    else:
        entries["score"] = partial(guards.score_each, entries["evaluate"])

    mate, mutate = _bare(toolbox.mate), _bare(toolbox.mutate)
    if sealed and _is_ours(mate) and not bound:  # a bound method is called faster than an object
        entries["mate"] = mate.__call__ if isinstance(mate, BanditMate) else mate
    else:
        # The cost kernel checks every child. It can name the crossover, unless a BanditMutate's
        # mark has replaced that one's.
        later = our_costs and not bandit_in(mutate) and not bound
        entries["mate"] = guards.guard_crossover(mate, None if later else check)
    unchecked = mutate is mut_swap and not bound
    entries["mutate"] = mutate if unchecked else guards.guard_in_place(mutate, "mutation", check)
    entries["extras"] = {"our_costs": our_costs}
    if "local_search" in chosen:
        search = guards.guard_in_place(toolbox.local_search, "local search", check)
        entries["extras"]["local_search"] = search
    return entries


def _check_and_repair(instance: Any, individual: Any) -> None:
    instance.cost_function.check(individual)
    instance.rules.repair(individual)


def _population(
    toolbox: base.Toolbox, whole: bool, check: guards.Check | None, today: Array | None, n: int
) -> list[Any]:
    """`today` is a layout for the first member to have."""
    population = list(
        toolbox.population(n=n) if whole else (toolbox.individual() for _ in range(n))
    )
    for individual in population:
        try:
            if check:
                check(individual)
        except guards.Malformed as error:
            raise error.blame("toolbox entry", "population") from None
    if today is not None and population:
        overwrite(population[0], today)
    return population


def _bare(entry: Callable[..., Any]) -> Callable[..., Any]:
    """The entry without the wrappers that only pass a call on, which take a tenth of a run."""
    passes_on = isinstance(entry, partial) and not entry.args and not entry.keywords
    return _bare(entry.func) if passes_on else entry  # type: ignore[attr-defined]


def _is_ours(entry: Any) -> bool:
    """Whether it runs no code of the user's on individuals, and so can take packed arrays."""
    entry = _bare(entry)
    if type(entry) is BanditMate:
        return entry.distance is None and all(map(_is_ours, entry.operators.values()))
    if isinstance(getattr(entry, "__self__", None), Cohesion):
        return True
    return entry is mut_swap or any(entry is crossover for crossover in CROSSOVERS.values())
