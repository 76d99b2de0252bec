"""Pins, allowed places, areas and the present layout."""

import random
from itertools import permutations

import moocore
import numpy as np
import pytest
from deap import algorithms, tools
from helpers import ROOT, slow_costs

import maqap_deap as mq
from maqap_deap.algorithms.names import LOOPS

LINE = np.abs(np.subtract.outer(range(4), range(4)))
NAMES = {"locations": ["a", "b", "c", "d"], "facilities": ["Lab", "Ward", "Café"]}


def ruled(seed, n=None):
    """An instance with every kind of rule, and what is lawful in it, worked out apart."""
    rng = np.random.default_rng(seed)
    n = n or int(rng.integers(5, 9))
    count = n - int(rng.integers(0, 3))
    zones, floors, areas = (
        rng.choice(["east", "west"], n),
        rng.integers(0, 2, n),
        rng.integers(1, 5, n),
    )
    hidden = rng.permutation(n)[:count]  # so that some layout keeps the rules
    needs = np.minimum(areas[hidden], rng.integers(0, 4, count))
    allowed, lawful = [], areas >= needs[:, None]
    for f, i in enumerate(hidden):
        other = rng.integers(n)
        options = [
            (None, True), (None, True), (f"room {i}", np.arange(n) == i),
            (f"floor {floors[i]}", floors == floors[i]),
            (f"{zones[i]}; room {other}", (zones == zones[i]) | (np.arange(n) == other)),
        ]  # fmt: skip
        text, places = options[rng.integers(5)]
        allowed.append(text)
        lawful[f] &= places
    instance = mq.Instance(
        rng.integers(0, 20, (n, n)), rng.integers(-3, 20, (1 + seed % 2, count, count)),
        locations=[f"room {i}" for i in range(n)], facilities=[f"f{f}" for f in range(count)],
        zones=zones, floors=floors, location_areas=areas, facility_areas=needs, allowed=allowed,
        present=[f"room {i}" for i in rng.permutation(n)[:count]],
        placements={"rent": rng.integers(0, 50, (count, n))} if seed % 3 == 0 else None,
    )  # fmt: skip
    return instance, lambda p: lawful[range(count), np.argsort(p)[:count]].all()


@pytest.mark.parametrize("seed", range(12))
def test_memetic_finds_the_whole_exact_front(seed):
    instance, is_lawful = ruled(seed)
    costs = np.array(
        [instance.evaluate(p) for p in permutations(range(instance.n_locations)) if is_lawful(p)]
    )
    limit = int(costs[:, -1].min()) + 2 if seed % 4 == 1 else None
    costs = costs[costs[:, -1] <= (limit or 99)]
    result = mq.solve(instance, "memetic", evaluations=60_000, max_moves=limit)
    assert set(map(tuple, result.objectives)) == set(
        map(tuple, costs[moocore.is_nondominated(costs)])
    )


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize(
    "operators",
    [{}, {"mate": tools.cxOrdered, "mutate": lambda x: (x[::-1],)}, {"mate": mq.cx_pmx}],
)
def test_every_loop_keeps_the_rules_with_any_operator(loop, operators):
    instance, is_lawful = ruled(1, n=14)
    limit = int(instance.evaluate(instance.rules.anchor)[-1]) + 1
    result = mq.solve(instance, mq.Algorithm(loop, **operators), evaluations=1500, max_moves=limit)
    assert all(map(is_lawful, result.permutations))
    assert limit - 1 == result.objectives[:, -1].min() <= result.objectives[:, -1].max() <= limit


@pytest.mark.parametrize("jobs", [1, 2])
def test_annealing_keeps_the_rules(jobs):
    instance, is_lawful = ruled(3, n=90)
    limit = int(instance.evaluate(instance.rules.anchor)[-1]) + 5
    result = mq.solve(instance, "memetic", evaluations=5000, max_moves=limit, jobs=jobs)
    assert all(map(is_lawful, result.permutations))
    assert result.objectives[:, -1].max() == limit


def test_a_large_instance_is_told_what_a_few_moves_buy():
    plain = mq.load("mqap100-2fl-p50uni")
    instance = mq.Instance(plain.distances, plain.flows, present=range(100))
    moves = mq.solve(instance, "memetic", evaluations=20_000).objectives[:, -1]
    assert {0, 2, 3, 4, 6} <= set(moves)
    assert moves.max() > 90


def test_the_toolbox_keeps_them_in_a_deap_loop():
    instance, is_lawful = ruled(2, n=12)
    toolbox = mq.make_toolbox(instance)
    population, _ = algorithms.eaMuPlusLambda(
        toolbox.population(20), toolbox, 20, 20, 0.6, 0.4, 8, verbose=False
    )
    population += toolbox.swap_path(*toolbox.population(2))
    population += toolbox.local_search(list(range(12))) + toolbox.repair(list(range(12)))
    assert all(map(is_lawful, population))
    assert len(set(map(tuple, population))) > 5


def test_the_search_makes_an_exchange_that_no_lawful_swaps_lead_to():
    allowed = {"0": "0;1", "1": "1;2", "2": "2;3", "3": "3;0"}
    flows = np.zeros((4, 4))
    flows[0, 3] = 1
    toolbox = mq.make_toolbox(mq.Instance(LINE, flows, allowed=allowed))
    assert toolbox.local_search([0, 1, 2, 3]) == ([3, 0, 1, 2],)


def test_moves_and_placements_are_objectives():
    flows, rent = np.arange(9).reshape(3, 3), np.arange(12).reshape(3, 4) / 2
    present = {"Lab": "b", "ward": "A"}  # the café is new
    instance = mq.Instance(LINE, flows, **NAMES, present=present, placements={"rent": rent})
    assert instance.objectives == ("cost_1", "rent", "moves")
    for _ in range(10):
        p = random.sample(range(4), 4)
        at = np.argsort(p)
        expected = (
            *slow_costs(LINE, instance.flows, p),
            rent[range(3), at[:3]].sum(),
            (at[:2] != [1, 0]).sum(),
        )
        assert instance.evaluate(p) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"allowed": {"Lab": "a", "Ward": ["a"]}},
            r"2 facilities \(Lab, Ward\) compete for 1 place \(a\)",
        ),
        (
            {
                "allowed": ["a;b", "b;c", None],
                "location_areas": [9, 9, 1, 1],
                "facility_areas": [0, 5, 5],
            },
            r"3 facilities \(Lab, Ward, Café\) compete for 2 places \(a, b\)",
        ),
        (
            {"location_areas": [1, 2, 3, 4], "facility_areas": {"Lab": 9}},
            "Lab fits nowhere.* 9.* 4",
        ),
        ({"allowed": {"Lab": "roof"}}, "'roof', which is no location, zone or floor"),
        ({"allowed": {"Lab": "a"}, "zones": ["a", "a", "", ""]}, "'location a' or 'zone a'"),
        ({"allowed": {"Labs": "a"}}, "no facility 'Labs'; is it 'Lab'"),
        ({"present": ["a", "a", "b"]}, "'Ward' is at present in 'a', and so is 'Lab'"),
        ({"facility_areas": [1, -1, 1]}, "area of 'Ward'"),
        ({"placements": {"rent": LINE}}, "must be 3 x 4"),
    ],
)
def test_rules_that_cannot_hold_are_refused_at_once(options, message):
    with pytest.raises(ValueError, match=message):
        mq.Instance(LINE, np.ones((3, 3)), **NAMES, **options)


def test_the_present_layout_may_break_rules_but_then_needs_moves():
    instance = mq.Instance(
        LINE, np.ones((3, 3)), **NAMES, present=["a", "b", "c"], allowed={"Lab": "b"}
    )
    assert instance.broken_rules([0, 1, 2, 3]) == ["Lab is in a, but is allowed only in b"]
    with pytest.raises(ValueError, match="at least 2 moves, not 1. Today: Lab is in a"):
        mq.solve(instance, max_moves=1)


TABLES = {
    "locations": "Location,x (m),y (m),Floor,Zone,Area\n"
    "N,0,0,0,clean,50\nS,3,4,0,,20\nUp,0,0,2,clean,50\n",
    "facilities": "facility,area,allowed,present\nLab,30,floor 0; Up,S\nWard,,clean;S,N\n",
    "staff": "from,to,amount\nLab,Ward,2\n",
    "rent": ",Lab,Ward\nUp,5,6\nN,1,2\nS,3,4\n",
}


def load(folder, options=None, **changes):
    for name, text in (TABLES | changes).items():
        (folder / f"{name}.csv").write_text(text)
    return mq.load(folder, **({"floor_distance": 10} if options is None else options))


def test_the_tables(tmp_path):
    instance = load(tmp_path)
    assert instance.distances.tolist() == [[0, 7, 20], [7, 0, 27], [20, 27, 0]]
    assert instance.objectives == ("staff", "rent", "moves")
    assert instance.evaluate([1, 0, 2]) == (
        14,
        5,
        0,
    )
    assert instance.broken_rules([1, 0, 2]) == ["Lab needs an area of 30, but S has 20"]
    assert load(tmp_path, {"floor_distance": 1, "metric": "straight"}).distances[1].tolist() == [
        5,
        0,
        7,
    ]
    listed = "facility,location,cost\nLab,N,1\nLab,S,3\nWard,N,2\n"
    instance = load(tmp_path, {}, distances=",Up,S,N\nS,1\nN,2,3\n", rent=listed)
    assert instance.locations == ("N", "S", "Up")
    assert instance.evaluate([1, 0, 2]) == (6, 5, 0)


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("facilities", "clean;S", "claen", "facilities.csv, cell C3: .*is it 'clean'"),
        ("facilities", ",N\n", ",Roof\n", "cell D3: 'Ward' is at present in 'Roof'"),
        ("facilities", "Ward", "Wrad", "cell A3: 'Wrad' .* is it 'Ward'"),
        ("facilities", "30", "big", "cell B2: 'big' is not a number"),
        ("locations", "3,4", "3,", "locations.csv, cell A3: 'S' needs both"),
        ("locations", "Up,", "n,", "cell A4: the location 'n' stands here a second time"),
        ("facilities", TABLES["facilities"], "", "facilities.csv holds no table"),
        ("rent", "Up,", "Upp,", "rent.csv, cell A2: 'Upp'"),
    ],
)
def test_faults_in_the_tables_name_the_cell(tmp_path, table, old, new, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, **{table: TABLES[table].replace(old, new)})


def test_floors_that_were_exported_with_decimals(tmp_path):
    exported = load(tmp_path, locations=TABLES["locations"].replace("0,0,0,", "0,0,0.0,"))
    assert exported.site.floors == ("0", "0", "2")


def test_floors_need_their_distance_and_a_misspelt_column_is_told(tmp_path):
    with pytest.raises(ValueError, match="--floor-distance"):
        load(tmp_path, {})
    with pytest.warns(UserWarning, match="'alowed' is left out"):
        load(tmp_path, facilities=TABLES["facilities"].replace("allowed", "alowed"))


def test_the_present_layout_is_on_every_front():
    result = mq.solve(mq.load(ROOT / "data/district-hospital"), "moead", evaluations=3000)
    assert result.pick(max_moves=0).moves.empty


def test_a_mutation_exchanges_facilities_that_have_just_two_places():
    allowed = {"Lab": ["a", "b"], "Ward": ["a", "b"], "Café": "c"}
    toolbox = mq.make_toolbox(mq.Instance(LINE, np.ones((3, 3)), allowed=allowed, **NAMES))
    random.seed(1)
    mutants = {tuple(toolbox.mutate([0, 1, 2, 3])[0]) for _ in range(30)}
    assert (1, 0, 2, 3) in mutants
    assert mutants <= {(1, 0, 2, 3), (0, 1, 2, 3)}


def test_a_limit_of_no_moves_leaves_todays_layout():
    instance = mq.Instance(LINE, np.ones((3, 3)), present=["b", "c", "d"], **NAMES)
    assert list(mq.make_toolbox(instance.with_max_moves(0)).individual()) == [3, 0, 1, 2]


def test_floors_may_be_no_distance_apart():
    site = {"coordinates": [(0, 0), (3, 0)], "floors": ["1", "2"], "floor_distance": 0}
    assert mq.Instance(None, np.ones((2, 2)), **site).distances[0, 1] == 3
