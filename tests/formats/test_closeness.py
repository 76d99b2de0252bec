"""Closeness charts in every form that a matrix or a list may have."""

import pytest
from helpers import flows_of

import maqap_deap as mq

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
RATED = {"Saw>Drill": 8, "Saw>Paint": -8, "Drill>Paint": 4}


def load(folder, text, **options):
    (folder / "chart.csv").write_text(text)
    return mq.load(folder, **{"grid": "2x2"} | options)


@pytest.mark.parametrize(
    "text",
    [
        ",Saw,Drill,Paint\nSaw,-,A,X\nDrill,,-,E\nPaint,,,-\n",
        ",Saw,Drill,Paint\nSaw,x,A,x\nDrill,,x,E\nPaint,,,x\n",
        ",Drill,Paint\nSaw,A,X\nDrill,,E\n",
        "from,to,rating\nSaw,Drill,A\nSaw,Paint,X\nDrill,Paint,E\n",
        "One,Other,Rating,Why\nSaw,Paint,X,dust\nSaw,Drill,A,parts\nDrill,Paint,E,\n",
        "One,Other,Rating\nSaw,Drill,A\nDrill,Paint,E\nSaw,Paint,X\n",
        "Saw,Paint,X\nSaw,Drill,A\nDrill,Paint,E\n",
    ],
)
def test_an_x_is_no_coordinate(tmp_path, text):
    assert flows_of(load(tmp_path, text)) == RATED
    (tmp_path / "rooms.csv").write_text("room,X,Y\nA,0,0\nB,1,0\nC,5,0\n")
    assert load(tmp_path, text, grid=None).distances[0].tolist() == [0, 1, 5]


def test_an_x_on_the_diagonal_is_no_coordinate(tmp_path):
    assert flows_of(load(tmp_path, ",Saw,Drill\nSaw,x,\nDrill,4,x\n")) == {"Drill>Saw": 4}


SQUARE = "-,A,E,I\nA,-,O,X\nE,O,-,A\nI,X,A,-\n"
NUMBERS = [[0, 8, 4, 2], [8, 0, 1, -8], [4, 1, 0, 8], [2, -8, 8, 0]]
NAMES = ("Saw", "Drill", "Paint", "Pack")


@pytest.mark.parametrize("diagonal", ["-", "", "x", "0"])
@pytest.mark.parametrize("edge", ["top", "side", None])
def test_a_chart_may_have_names_on_one_edge_or_none(tmp_path, edge, diagonal):
    lines = SQUARE.replace("-", diagonal).splitlines()
    if edge == "top":
        lines.insert(0, ",".join(NAMES))
    elif edge == "side":
        lines = [f"{name},{line}" for name, line in zip(NAMES, lines, strict=True)]
    instance = load(tmp_path, "\n".join(lines))
    assert instance.facilities == (NAMES if edge else ("1", "2", "3", "4"))
    assert instance.flows[0].tolist() == NUMBERS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Saw,Drill,Paint\n-,A,X\n,-,E\n,,-\n", RATED),
        ("-,X,A\n,-,E/2\n,,-\n", {"1>2": -8, "1>3": 8, "2>3": 4}),
        (",A,E\nA,-,O\nE,I,-\n", {"A>E": 1, "E>A": 2}),
        (",A1,A2\nA1,,O\nA2,I,\n", {"A1>A2": 1, "A2>A1": 2}),
    ],
)
def test_triangles_and_names_that_look_like_ratings(tmp_path, text, expected):
    assert flows_of(load(tmp_path, text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Saw,Drill,Paint,Pack\n,A,E,I\n,,O,U\n,,,A\n",
        "Saw,Drill,Paint,Pack\nA,,,\nE,O,,\nI,U,A,\n",
        "Saw,Drill,Paint,Pack\n-,A,E,I\nA,-,O,O\nE,O,-,A\n",
        "-,A,E,I\nA,-,O,O\nE,O,-,A\n",
        "Saw,Drill,Paint,Pack,Note\n-,A,E,I,old\nA,-,O,O,old\nE,O,-,A,new\nI,O,A,-,new\n",
        "Saw,Drill,Paint,Pack\n-,A,E,I\nA,-,O,B\nE,O,-,A\nI,O,A,-\n",
    ],
)
def test_ratings_never_become_names_in_an_incomplete_chart(tmp_path, text):
    with pytest.raises(ValueError, match=r"chart\.csv"):
        load(tmp_path, text, grid="3x3", flows={"closeness": "chart"})
