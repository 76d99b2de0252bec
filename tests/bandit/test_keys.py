"""A bandit enters the keys of stored runs as a plain dictionary of its settings."""

import threading

import maqap_deap as mq
from maqap_deap.bandit.benching_thompson import BenchingThompson
from maqap_deap.operators.crossover import CROSSOVERS
from maqap_deap.study.identity.fingerprint import fingerprint
from maqap_deap.study.targets import ProblemTarget

OPERATORS = {"pmx": mq.cx_pmx, "cycle": mq.cx_cycle}


def test_the_key_of_a_bandit_stays_in_every_release():
    assert fingerprint(mq.BanditMate(OPERATORS)) == "39b1442360407e2e"


def test_moving_a_class_changes_no_key(monkeypatch):
    before = fingerprint(mq.BanditMate(OPERATORS))
    for kind in (BenchingThompson, mq.BanditMate):
        monkeypatch.setattr(kind, "__module__", "maqap_deap.elsewhere")
    assert fingerprint(mq.BanditMate(OPERATORS)) == before


def test_a_new_crossover_of_ours_changes_no_key(small, monkeypatch):
    def keys():
        toolbox = mq.make_toolbox(small)
        return fingerprint(toolbox), ProblemTarget(mq.Problem(toolbox)).entry(None).key

    before = keys()
    monkeypatch.setitem(CROSSOVERS, "new", mq.cx_cycle)
    assert keys() == before


def test_each_setting_changes_the_key_and_learning_does_not(small):
    variants = [
        {},
        {"policy": "random"},
        {"policy": "dts"},
        {"policy": mq.DynamicThompson(5)},
        {"reward": "avg"},
        {"reward": "nd"},
        {"reward": lambda parents, children: True},
        {"reset": "v2"},
        {"generations": 5},
        {"evaluations": 5},
        {"mutate_copies": mq.mut_swap},
        {"mutate_copies": mq.mut_insert},
        {"distance": lambda one, other: int(one != other)},
    ]
    bandits = [mq.BanditMate(OPERATORS, **settings) for settings in variants]
    bandits += [mq.BanditMutate(OPERATORS), mq.BanditMate(dict(reversed(OPERATORS.items())))]
    keys = list(map(fingerprint, bandits))
    assert len(set(keys)) == len(bandits)
    mq.solve(small, mq.Algorithm(mate=bandits[0], population=10), evaluations=50)
    assert fingerprint(bandits[0]) == keys[0]


def test_solve_needs_no_key_and_so_never_copies_a_users_policy(small):
    class Locked(mq.DynamicThompson):
        def __init__(self):
            self.lock = threading.Lock()

    mate = mq.BanditMate(OPERATORS, policy=Locked())
    mq.solve(small, mq.Algorithm(mate=mate, population=10), evaluations=50)
    assert mate.summary()["uses"].sum() == 20
