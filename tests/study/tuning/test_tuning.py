"""Tuning and racing."""

import json
import random
from functools import partial

import numpy as np
import pytest
from deap import algorithms, tools
from helpers import sphere, spheres

import maqap_deap as mq
from maqap_deap.cli import main
from maqap_deap.study.execution import executor


def bowl(x=9.0, size=10, shape="flat"):
    """Least at x = 2, size = 100 and the shape "deep"."""
    return (x - 2) ** 2 + abs(size - 100) / 20 + 9 * (shape != "deep") + random.gauss(0, 0.3)


SPACE = {"x": (0.0, 10.0), "size": (5, 500), "shape": ["flat", "deep"]}


def evolve(toolbox, size=30, mate=tools.cxTwoPoint):
    toolbox.mate = mate
    population = [toolbox.individual() for _ in range(size)]
    algorithms.eaSimple(population, toolbox, 0.7, 0.3, 10**6, verbose=False)


def test_a_seed_gives_one_result_for_any_number_of_workers_and_after_a_kill(tmp_path, monkeypatch):
    def tune(**options):
        return mq.tune(mq.Script(bowl), SPACE, runs=24, final_runs=4, **options)

    write, written = executor.write_atomically, []

    def write_a_few(path, content):
        written.append(path)
        if len(written) == 9:
            raise KeyboardInterrupt
        write(path, content)

    monkeypatch.setattr(executor, "write_atomically", write_a_few)
    with pytest.raises(KeyboardInterrupt):
        tune(jobs=1, out=tmp_path)
    resumed = tune(jobs=2, out=tmp_path)
    assert len(written) == 1 + len(resumed.trials) + 1 + 2 * 4  # one checks for an effect
    assert resumed.trials.equals(tune(jobs=1).trials)


@pytest.mark.usefixtures("inline_workers")
class TestInline:
    def test_it_finds_good_settings_and_shows_the_gain_on_fresh_seeds(self, tmp_path):
        tuned = mq.tune(mq.Script(bowl), SPACE, runs=60, out=tmp_path)
        assert abs(tuned.settings["x"] - 2) < 1.5
        assert tuned.settings["shape"] == "deep"
        assert tuned.study.verdict().startswith("tuned beats start")
        trials = tuned.trials
        assert 55 <= len(trials) <= 60
        assert not set(trials.seed) & set(tuned.study.scores.seed)
        assert trials.query("candidate == 0")[list(SPACE)].iloc[0].tolist() == [9, 10, "flat"]
        assert trials.query("phase == 'race'").candidate.value_counts().max() > 2
        pasted = eval(repr(tuned).splitlines()[0])
        assert pasted.settings == tuned.settings == tuned.contender.settings
        assert (tmp_path / "tuning.html").read_text().count("<figure>") == 3
        assert "x=9.0, size=10" in repr(mq.load_study(tmp_path))

    def test_a_winner_at_the_edge_and_failures_are_reported(self, tmp_path):
        def slope(x=3, name="<b>"):
            return x / (x != 4) + random.random() / 9

        tuned = mq.tune(slope, {"x": (1, 6), "name": ["<b>"]}, runs=30, maximise=True, out=tmp_path)
        page = (tmp_path / "tuning.html").read_text()
        assert tuned.settings["x"] == 6
        assert "<b>" not in page
        for told in (repr(tuned), page):
            assert "x = 6 lies at the edge" in told
            assert "ZeroDivisionError" in told
        assert (tuned.trials.score.isna() == (tuned.trials.x == 4)).all()

    def test_settings_that_the_budget_cannot_cover_rank_last_even_the_start(self):
        tuned = mq.tune(
            "ga", {"population": (10, 200)}, mq.Problem(spheres()), runs=12, evaluations=60
        )
        assert tuned.contender.population <= 60
        assert tuned.study is None
        assert "less than one population" in repr(tuned)
        assert "The start cannot run" in repr(tuned)

    @pytest.mark.filterwarnings("ignore:.*the same problem")
    def test_instances_of_any_scale_count_alike(self):
        def tune(scale):
            large = spheres(lambda x: (scale * sphere(x)[0],))
            problems = [
                mq.Problem(spheres(), "small"),
                mq.Problem(large, "large"),
                "mqap8-2fl-p00uni",
            ]
            return mq.tune("nsga2", None, problems, runs=27, evaluations=100, final_runs=1)

        one, other = tune(1), tune(2**40)
        assert one.settings == other.settings
        assert len(one.trials) <= 27
        assert list(one.settings) == ["population", "crossover_rate", "mutation_rate"]
        assert one.trials.loss.tolist() == pytest.approx(other.trials.loss.tolist())
        assert eval(repr(one).splitlines()[0]) == one.contender

    def test_a_choice_of_operators_is_printed_ready_to_paste(self):
        space = {"mate": {"blend": lambda a, b: tools.cxBlend(a, b, 0.3), "one": tools.cxOnePoint}}
        start = mq.Script(evolve, mate=lambda a, b: ([9] * 6, [9] * 6) and (a, b))
        tuned = mq.tune(start, space, mq.Problem(spheres()), runs=9, evaluations=300, final_runs=1)
        assert eval(repr(tuned).splitlines()[0]).settings["mate"] in space["mate"].values()
        assert set(tuned.trials.mate) == {"<lambda>", "blend", "one"}

    @pytest.mark.parametrize(
        ("contender", "space", "options", "message"),
        [
            (bowl, None, {}, "give a space"),
            (bowl, {}, {}, "nothing to tune"),
            (bowl, {"y": (0, 1)}, {}, "no such default"),
            (bowl, {"x": (1, 0)}, {}, "the space of 'x'"),
            (bowl, {"x": (0, 1, 2)}, {}, "the space of 'x'"),
            (bowl, {"x": []}, {}, "the space of 'x'"),
            (bowl, SPACE, {"runs": 3}, "at least 4"),
            (
                lambda x=1: 1 / 0,
                {"x": (0, 9)},
                {"runs": 4},
                "(?s)every setting failed.*ZeroDivision",
            ),
            ("ga", {"size": (1, 9)}, {"instances": "mqap8-2fl-p00uni"}, "'size'.* as Script"),
        ],
    )
    def test_bad_input(self, contender, space, options, message):
        with pytest.raises(ValueError, match=message):
            mq.tune(contender, space, **options)

    def test_a_choice_with_the_starts_label_is_tried(self):
        def main(operator=partial(abs, 10)):  # noqa: B008
            return operator() + random.random()

        space = {"operator": [partial(abs, 1), lambda: 50]}
        tuned = mq.tune(main, space, runs=12, final_runs=2)
        assert tuned.settings["operator"] is space["operator"][0]
        assert tuned.trials.operator.nunique() == 3

    @pytest.mark.filterwarnings("ignore:Every run of")
    def test_scores_near_zero_do_not_tie(self):
        tuned = mq.tune(lambda rate=0.1: 10 ** (-100 * rate), {"rate": (0.0, 1.0)}, runs=45)
        assert tuned.settings["rate"] == tuned.trials.rate.max() > 0.95

    def test_it_says_to_keep_a_start_that_wins_the_final_study(self):
        def lucky_in_tuning(x=0):
            fresh = random.random() in [random.Random(seed).random() for seed in range(1, 9)]
            return random.random() + (x if fresh else -x)

        tuned = mq.tune(lucky_in_tuning, {"x": (5, 9)}, runs=6, final_runs=5)
        assert tuned.settings == {"x": 0}
        assert repr(tuned).startswith("mq.Script(lucky_in_tuning)")
        assert repr(tuned).endswith("keep the start.")

    def test_settings_without_effect_are_called_identical(self, capsys):
        def deaf(x=0):
            return random.random()

        tuned = mq.tune(deaf, {"x": (1, 9)}, runs=9, final_runs=3)
        assert "No setting seems to make any difference" in repr(tuned)
        assert tuned.settings == {"x": 0}
        mq.compare([deaf, bowl], runs=1, tune={"x": (1, 9)}, tuning_runs=4)
        said = capsys.readouterr().err
        assert "Tuning deaf: No setting" in said
        assert "Tuning bowl: No setting" not in said

    def test_choices_may_hold_arrays_and_a_whole_range_for_a_real_is_noted(self):
        def main(rate=0.7, bounds=(0, 1)):
            return rate + random.random()

        space = {"rate": (0, 1), "bounds": [(np.zeros(2), np.ones(2)), (np.ones(2), np.ones(2))]}
        assert "write the range as (0.0, 1.0)" in repr(mq.tune(main, space, runs=6, final_runs=1))

    def test_each_contender_is_judged_at_its_best(self):
        contenders = {"deep": mq.Script(bowl, shape="deep"), "flat": mq.Script(bowl, x=2.0)}
        assert mq.compare(contenders).verdict().startswith("flat beats")
        for tune in ({"x": (0.0, 10.0)}, {"deep": {"x": (0.0, 10.0)}, "flat": {}}):
            study = mq.compare(contenders, tune=tune, tuning_runs=15)
            assert study.verdict().startswith("deep beats")
            assert "  x=" in repr(study)
        with pytest.raises(ValueError, match="unknown contender 'steep'"):
            mq.compare(contenders, tune={"deep": SPACE, "steep": SPACE})

    def test_a_race_is_stored_and_carried_on(self, tmp_path):
        def race(runs):
            idle = mq.Algorithm("nsga2", crossover_rate=0, mutation_rate=0)
            contenders = {"idle": idle, "one": "nsga2", "same": "nsga2-pmx"}
            options = {"evaluations": 300, "population": 10, "race": True, "out": tmp_path}
            return mq.compare(contenders, "mqap12-2fl-n50uni", runs=runs, **options)

        study = race(12)
        ranking = study.ranking()
        assert ranking.runs.to_dict() == {"one": 12, "same": 12, "idle": 6}
        assert len(study.scores) == 30
        assert ranking.decision.tolist() == ["best", "undecided", "worse"]
        assert repr(mq.load_study(tmp_path)) == repr(study)
        assert ",6," in (tmp_path / "ranking.csv").read_text()
        assert json.loads((tmp_path / "study.json").read_text())["race"]["looks"] == [6, 9, 12]
        longer = race(16).ranking()
        assert longer.runs.tolist() == [16, 16, 6]
        assert longer.p_holm["idle"] == ranking.p_holm["idle"]

    def test_a_race_that_was_stopped_keeps_its_last_look(self, tmp_path):
        def tired(centre):
            random.seed(state := random.random())
            assert state != stop
            return random.gauss(centre, 1)

        stop = random.Random(8).random()
        scripts = {str(centre): mq.Script(tired, centre=centre) for centre in (0, 0.01, 50)}
        with pytest.raises(ValueError, match="runs failed"):
            mq.compare(scripts, runs=20, race=True, out=tmp_path)
        study = mq.load_study(tmp_path)
        assert "unfinished, after 6 runs" in repr(study)
        assert study.ranking().decision["50"] == "worse"

    def test_on_the_command_line(self, tmp_path, monkeypatch, capsys):
        monkeypatch.chdir(tmp_path)
        (tmp_path / "mine.py").write_text(
            "import random\nspace = {'x': (-5.0, 5.0)}\n"
            "def near(x=4, mode='a'): return abs(x) + (mode != 'b') + random.random() / 9\n"
            "def far(x=0): return 9 + abs(x) + random.random()\n"
        )
        for command in (
            "tune mine.py:near --space x=-5.0..5.0 --space mode=a,b --runs 30",
            "compare mine.py:near mine.py:far --space mine.py:space --tuning-runs 6 --race",
        ):
            with pytest.raises(SystemExit, match="0"):
                main(command.split())
        printed = capsys.readouterr().out
        assert "mode='b')" in printed
        assert "tuned beats start" in printed
        assert "near beats far" in printed
