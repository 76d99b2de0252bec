"""Routes as people type them, and as programs save them."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import flows_of

import maqap_deap as mq
from maqap_deap.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ROUTES = [["Saw", "Drill", "Paint"], ["Saw", "Weld", "Paint"], ["Drill", "Weld"]]
VOLUMES = [100, 50, 20]
ROUTED = {"Saw>Drill": 100, "Drill>Paint": 100, "Saw>Weld": 50, "Weld>Paint": 50, "Drill>Weld": 20}


def load(folder, text, columns=None, **options):
    (folder / "parts.csv").write_text(text, encoding="utf-8")
    flows = {"parts": f"parts:{columns}"} if columns else None
    return mq.load(folder, grid=(3, 3), flows=flows, **options)


def in_cells(folder, routes, separator):
    text = pd.DataFrame({"Route": routes, "n": VOLUMES[: len(routes)]}).to_csv(index=False)
    return flows_of(load(folder, text, "Route,n", route_separator=separator))


@pytest.mark.parametrize(
    ("first", "separator"),
    [
        ("Saw - Drill- Paint", " - "),
        ("Saw -Drill -Paint", " - "),
        ("Saw \N{EN DASH} Drill \N{EM DASH} Paint", " - "),
        ("Saw-Drill\N{EN DASH}Paint", "-"),
        ("Saw,Drill, Paint", ", "),
        ("Saw->Drill -> Paint", " -> "),
        ("Saw-Drill-Paint-nan", "-"),
    ],
)
def test_a_slip_in_a_separator_loses_no_leg(tmp_path, first, separator):
    assert in_cells(tmp_path, [first, *map(separator.join, ROUTES[1:])], separator) == ROUTED


@pytest.mark.parametrize("step", ["Drill>Paint", "Drill Paint", "Drill-Paint", "Cut- Bend"])
def test_a_step_that_may_be_two_gets_a_warning(tmp_path, step):
    with pytest.warns(UserWarning, match=f"A2: '{step}' is read as one facility"):
        flows = in_cells(tmp_path, [f"Saw - {step}", *map(" - ".join, ROUTES[1:])], " - ")
    assert flows[f"Saw>{step}"] == 100


@pytest.mark.parametrize(
    ("route", "separator", "leg"),
    [
        ("X-ray - Saw-2", " - ", "X-ray>Saw-2"),
        ("(old) Saw-Drill (new)", "-", "(old) Saw>Drill (new)"),
        ("Store to Ann's bench", " to ", "Store>Ann's bench"),
        ("['Saw, big', \"Ann's (new)\"]", ",", "Saw, big>Ann's (new)"),
        ("['Paint booth' 'Saw']", " ", "Paint booth>Saw"),
        ("[1, 2]", ", ", "1>2"),
    ],
)
def test_names_stay_whole(tmp_path, route, separator, leg):
    assert in_cells(tmp_path, [route], separator) == {leg: 100}


@pytest.mark.parametrize(
    ("write", "separator"),
    [
        (str, ","),
        (str, ", "),
        (lambda route: str(tuple(route)), ","),
        (lambda route: str(np.array(route)), " "),
        (lambda route: f"[{','.join(route)}]", ", "),
        (lambda route: "c" + str(tuple(route)).replace("'", '"'), ","),
    ],
)
def test_a_list_loses_its_brackets_and_quotes(tmp_path, write, separator):
    assert in_cells(tmp_path, list(map(write, ROUTES)), separator) == ROUTED


@pytest.mark.parametrize("empty", ["NA", "nan", "NaN", "<NA>", "None", "NULL", "#N/A"])
def test_what_a_program_writes_for_an_empty_step_is_no_facility(tmp_path, empty):
    text = f"a,b,c,n\nSaw,Drill,Paint,100\nSaw,Weld,Paint,50\nDrill,Weld,{empty},20\n"
    assert flows_of(load(tmp_path, text + f"{empty}," * 3 + "170", "a,b,c,n")) == ROUTED


def test_such_a_word_at_the_start_of_a_route_stays_a_name(tmp_path):
    with pytest.warns(UserWarning, match="'NA' starts a route"):
        assert in_cells(tmp_path, ["NA-EU", "EU-NA"], "-") == {"NA>EU": 100, "EU>NA": 50}


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}])
def test_a_name_that_was_saved_as_a_real_stays_one_name(tmp_path, style):
    routes = pd.DataFrame({"a": [1, 3], "b": [2, 1], "c": [3, None], "n": [5, 7]})
    instance = load(tmp_path, routes.to_csv(index=False, **style), "a,b,c,n")
    assert flows_of(instance) == {"1>2": 5, "2>3": 5, "3>1": 7}


def test_reals_match_the_whole_names_of_other_tables_and_otherwise_stay(tmp_path):
    text = "from,to,n\n1.0,2.0,5\n"
    assert load(tmp_path, text).facilities == ("1.0", "2.0")
    (tmp_path / "staff.csv").write_text("from,to,n\n2,1,9\n")
    assert load(tmp_path, text).flows[:, :2, :2].tolist() == [[[0, 5], [0, 0]], [[0, 0], [9, 0]]]


def check(capsys, *arguments):
    with pytest.raises(SystemExit):
        main(["check", *map(str, arguments), "--grid", "3x3"])
    return "".join(capsys.readouterr())


COLUMNS = {
    "Part": ["Shelf", "Frame", "Leg"],
    "Code": ["P-100-A", "P-101-A", "P-200-B"],
    "Id": [1, 2, 3],
    "Volume": VOLUMES,
    "Route": list(map("-".join, ROUTES)),
    "Weg": list(map(" > ".join, ROUTES)),
    "Visits": list(map(" ".join, ROUTES)),
    "List": ROUTES,
    **{f"Step {i + 1}": [[*route, None][i] for route in ROUTES] for i in range(3)},
}


@pytest.mark.parametrize(
    ("columns", "flags"),
    [
        ("Part,Volume,Route", ""),
        ("Part,Route,Volume", ""),
        ("Route,Volume", ""),
        ("Volume,Weg", ""),
        ("Id,Part,Weg,Volume", ""),
        ("Code,Visits,Volume", ""),
        ("Id,Volume,List", ""),
        ("Code,Volume,Part,Route", "--flow parts=parts"),
        ("Part,Route,Volume", "--flow parts=parts:Volume"),
        ("Part,Route,Volume", "--flow parts=parts:Part,Route,Volume"),
        ("Step 1,Step 2,Step 3,Volume", ""),
        ("Part,Step 1,Step 2,Step 3,Volume", ""),
        ("Code,Volume,Step 1,Step 2,Step 3", ""),
        ("Id,Step 1,Step 2,Step 3,Volume", ""),
        ("Id,Part,Step 1,Step 2,Step 3,Volume", ""),
    ],
)
def test_every_flag_that_a_message_offers_reads_the_routes_rightly(
    tmp_path, capsys, columns, flags
):
    path = tmp_path / "parts.csv"
    pd.DataFrame(COLUMNS)[columns.split(",")].to_csv(path, index=False)
    said = check(capsys, path, *flags.split())
    word = r"('[^']*'|\S*[^\s.])"
    offers = re.findall(rf"as in --flow {word}(?: --route-separator {word})?", said)
    offers = [shlex.split(" ".join(offer)) for offer in offers if "FROM,TO" not in offer[0]]
    assert offers, said
    for flow, *separator in offers:
        options = {"flows": dict([flow.split("=")]), "route_separator": "".join(separator) or None}
        assert flows_of(mq.load(path, grid="3x3", **options)) == ROUTED, said


def test_a_name_of_two_steps_that_recurs_is_one_facility(tmp_path):
    routes = ["Saw - Drill Paint", "Drill - Drill Paint", "Saw - Paint"]
    legs = {"Saw>Drill Paint": 100, "Drill>Drill Paint": 50, "Saw>Paint": 20}
    assert in_cells(tmp_path, routes, " - ") == legs
