"""Settings to try next, from Optuna's tree-structured Parzen estimator."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from ..contenders import Settings
from .space import Space
from .tuning_score import Loss

Proposal: TypeAlias = dict[str, Any]  # by setting: a number, or the label of a choice


class Proposer:
    def __init__(self, space: Space, random_trials: int, seed: int) -> None:
        from optuna.samplers import TPESampler

        self._space = space
        self._distributions = {name: each.distribution() for name, each in space.items()}
        self._trials: list[tuple[Proposal, Loss]] = []
        with _optuna_quiet():
            self._sampler = TPESampler(
                n_startup_trials=random_trials,
                multivariate=True,
                constant_liar=True,
                seed=seed % 2**32,
            )

    def ask(self, count: int) -> list[Proposal]:
        """Optuna takes a loss as one float, which is too coarse near an optimum of zero. But it
        uses only the order of the losses, so we give it the rank of each trial so far."""
        import optuna

        ranks = {loss: rank for rank, loss in enumerate(sorted(x for _, x in self._trials))}
        with _optuna_quiet():
            study = optuna.create_study(sampler=self._sampler)
            study.add_trials(
                optuna.trial.create_trial(
                    params=proposal, distributions=self._distributions, value=ranks[loss]
                )
                for proposal, loss in self._trials
            )
            return [study.ask(self._distributions).params for _ in range(count)]

    def tell(self, proposal: Proposal, loss: Loss) -> None:
        if None not in proposal.values():  # the start may lie outside the space
            self._trials.append((proposal, loss))

    def settings_of(self, proposal: Proposal) -> Settings:
        return {name: self._space[name].value_of(value) for name, value in proposal.items()}


@contextmanager
def _optuna_quiet() -> Iterator[None]:
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
