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
        "Saw,Paint,X\nSaw,Drill,A\nDrill,Paint,E\n",
    ],
)
def test_an_x_is_no_coordinate(tmp_path, text):
    assert flows_of(load(tmp_path, text)) == RATED
    (tmp_path / "rooms.csv").write_text("room,X,Y\nA,0,0\nB,1,0\nC,5,0\n")
    assert load(tmp_path, text, grid=None).distances[0].tolist() == [0, 1, 5]


def test_an_x_on_the_diagonal_is_no_coordinate(tmp_path):
    assert flows_of(load(tmp_path, ",Saw,Drill\nSaw,x,\nDrill,4,x\n")) == {"Drill>Saw": 4}
