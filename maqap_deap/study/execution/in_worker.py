"""One run of a study, as a worker does it."""

from contextlib import suppress

import numpy as np
from deap import base

from ...engine.budget import Budget
from ...engine.problem import Problem
from ...engine.process import seeded
from ...qap.instance import Instance
from ...solver.checking import Contender, population_size
from ...solver.program import Program, run_program
from ...solver.result import Result
from ...solver.runner import Request
from ...solver.script import Script
from ...solver.solve import run
from ..identity.loaded_files import watching
from ..planning import Job
from ..run_file import encode_program, encode_run

_SCRIPTS_POPULATION = 100  # a guess, for warming up only


def run_job(
    job: Job, name: str, evaluations: int | None, seconds: float | None, seed: int
) -> bytes:
    """The content of the run's file."""
    if isinstance(job.target, Program):
        with watching(job.payload.sources) as files:
            (_, _, script), _ = job.payload.unpack(seed)
            outcome = run_program(script, seed)
        return encode_program(outcome, name, seed, files)
    with watching(job.payload.sources) as files:
        if seconds:
            _warm_up(job, seconds)
        result = _solve(job, evaluations, seconds, seed)
        noisy = _is_noisy(result, seed)
    return encode_run(result, name, files, noisy)


def _unpack(job: Job, seed: int) -> tuple[Instance | Problem, Contender]:
    """Anew for each run, so that no state carries over."""
    (problem, own_map, contender), toolboxes = job.payload.unpack(seed)
    if isinstance(job.target, Instance):
        return job.target, contender
    problem.toolbox.map = own_map or map
    problem.original = _original_among(toolboxes, problem.toolbox)
    return problem, contender


def _original_among(toolboxes: list[base.Toolbox], copied: base.Toolbox) -> base.Toolbox | None:
    """The toolbox that a problem was made from has come along if the user's code refers to it."""
    others = (toolbox for toolbox in toolboxes if toolbox is not copied)
    return next((x for x in others if vars(x).get("evaluate") is copied.evaluate), None)


def _solve(job: Job, evaluations: int | None, seconds: float | None, seed: int) -> Result:
    problem, contender = _unpack(job, seed)
    return run(contender, Request(problem, None, Budget.of(evaluations, seconds)), seed)


def _warm_up(job: Job, seconds: float) -> None:
    """Let imports, compilers and caches do their first work off the clock: for a few matings
    however long they take, and then for a moment more, so that every operator gets a turn."""
    problem, contender = _unpack(job, 0)
    size = (
        _SCRIPTS_POPULATION
        if isinstance(contender, Script)
        else population_size(problem, contender)
    )
    with suppress(ValueError):  # such as nothing feasible yet; a real fault will come again
        if job.own_code:
            _solve(job, size + 20, None, seed=0)
        _solve(job, 5 * size, seconds / 10, seed=0)


def _is_noisy(result: Result, seed: int) -> bool:
    """Whether one more evaluation of the first solution gives other values."""
    problem = result.instance
    if isinstance(problem, Instance) or problem.repeats:
        return False
    with seeded(seed + 1), suppress(ValueError):  # a script may call it with further arguments
        values, failed = problem.evaluate_again(problem.toolbox, result.individuals[0], 1)
        return not failed and not np.allclose(values, result.objectives[0], rtol=1e-9, atol=0)
    return False
