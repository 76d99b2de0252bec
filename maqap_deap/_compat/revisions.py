"""Values that enter the keys of stored runs, so that the runs of an earlier release are not reused
where their results have since been corrected.

The texts look like sentences, but nobody reads them: they are hashed. NEVER CHANGE ONE, not even
its spelling. Every stored run whose key holds it would be made again.

A new correction needs no revision, because a study repeats a stored run before it reuses any.
"""

# 0.2 gave `memetic` further searches. The gap is for the size of its archive.
MEMETIC_SEARCHES = "annealing, cohesion and an archive of {}"
# 0.2 stopped rewarding a single child that only copies a parent. MOEA/D breeds single children.
SINGLE_CHILD_REWARD = "a lone copy is no success"
# 0.2 took the compiling of users' operators off the clock of a run with `seconds`.
WARM_UP = "rehearsed"
# 0.3 replaced DEAP's rule for the intercepts in NSGA-III.
NSGA3_INTERCEPTS = "any positive intercepts"
# 0.3 kept an individual's further attributes when a mutation returned a new object.
MUTANTS_ATTRIBUTES = "mutants keep their attributes"

# 0.1 kept no record of the files that a run opened, and its BanditMate had another default reward.
_NAMES_UNTRUSTED_IN_0_1 = {
    "BanditMate",
    "__import__",
    "import_module",
    "run_path",
    "exec",
    "eval",
    "open",
    "read_text",
    "read_bytes",
    "read_csv",
    "read_excel",
    "read_json",
    "load",
    "loadtxt",
    "genfromtxt",
    "fromfile",
}


def revisions_of_loop(loop: str, may_have_bandit: bool, archive: int | None) -> list[str]:
    """The revisions that concern one of our loops."""
    if loop == "memetic":
        return [MEMETIC_SEARCHES.format(archive)]
    if loop in ("nsga3", "ga"):  # ga uses NSGA-III to thin its hall of fame
        return [NSGA3_INTERCEPTS]
    return [SINGLE_CHILD_REWARD] if may_have_bandit and loop in ("moead", "moead-dra") else []


def revisions_of_code(names: set[str]) -> list[str]:
    """The revisions that concern a function of the user's, which uses these `names`."""
    uses_nsga3 = names & {"sel_nsga3", "make_toolbox"}
    return sorted(names & _NAMES_UNTRUSTED_IN_0_1) + ([NSGA3_INTERCEPTS] if uses_nsga3 else [])
