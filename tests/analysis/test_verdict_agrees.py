"""A verdict agrees with the tables beside it."""

import pandas as pd

import maqap_deap as mq


def judged(**by_instance):
    rows = [
        (instance, name, score)
        for instance, runs in by_instance.items()
        for name, scores in runs.items()
        for score in scores
    ]
    return mq.judge(pd.DataFrame(rows, columns=["instance", "algorithm", "cost"]), "cost")


def test_an_undecided_verdict_names_the_instance_that_the_table_decides():
    even = {"a": range(10), "b": range(10)}
    judgement = judged(tour={"a": range(10), "b": range(10, 20)}, **dict.fromkeys("uvwxyz", even))
    assert judgement.ranking.decision.tolist() == ["best", "undecided"]
    assert judgement.decisions.loc["tour", "a"] == "best"
    assert "shows that b loses to a on tour." in judgement.sentence


def test_equal_ranks_go_by_the_runs_and_not_by_the_units():
    judgement = judged(
        small={"a": [1, 2, 3], "b": [4, 5, 6]}, large={"a": [1, 2, 9000], "b": [3, 4, 5]}
    )
    assert judgement.ranking["rank"].to_dict() == {"a": 1.5, "b": 1.5}
    assert judgement.ranking.index[0] == "a"


def test_a_rival_with_mixed_results_gets_its_size_beside_a_worse_one():
    runs = {"a": [*range(19), 10**6], "b": range(100, 120), "c": range(200, 220)}
    assert "Against a, b wins 5% of the pairs of runs" in judged(tour=runs).sentence
