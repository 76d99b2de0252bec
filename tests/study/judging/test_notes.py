"""What a study says beside its verdict, for scores that are made up here."""

from maqap_deap.study.judging.differences import differences
from maqap_deap.study.judging.notes import doubts, remarks
from maqap_deap.study.plan import ContenderEntry, StudyPlan


def contender(is_script=False, **traits):
    traits = {name: [label] for name, label in traits.items()}
    return ContenderEntry(key="", description="", is_script=is_script, traits=traits)


def plan(contenders, evaluations=None, seconds=None):
    limits = {"evaluations": evaluations, "seconds": seconds}
    return StudyPlan(instances={}, contenders=contenders, seeds=[1, 2], versions={}, **limits)


def test_a_tuned_setting_is_no_second_difference():
    both = {"a": contender(loop="ga", size="5"), "b": contender(loop="sde", size="9")}
    assert differences(both, "a", {}) == [
        "b differs from a in more than one thing: loop (sde against ga), size (9 against 5)."
    ]
    assert differences(both, "a", {"a": {"size": 5}}) == []
    assert differences(both, "a", {"b": {"size": 9}}) == []


def test_a_file_is_passed_on_only_between_two_runs():
    cell = {"read": [["own.log", "state.pkl"], []], "written": [["own.log"], ["state.pkl"]]}
    (doubt,) = doubts(plan({"a": contender()}), {"tour": {"a": cell}})
    assert doubt.startswith("A run read state.pkl, which another run wrote.")


def test_a_script_ends_early_only_if_it_reaches_neither_limit():
    spent = [(100, 1.0), (70, 5.0), (40, 2.0)]
    runs = [{"evaluations": count, "seconds": seconds} for count, seconds in spent]
    said = remarks(plan({"a": contender(True)}, 100, 5.0), {"tour": {"a": {"runs": runs}}})
    assert list(said) == [
        "a ended before its budget in 1 of 3 runs, after 40 evaluations on average."
    ]
