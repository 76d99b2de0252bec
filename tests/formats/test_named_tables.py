import datetime
import os
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

import maqap_deap as mq
from maqap_deap.formats.layout_file import read_layout

DISTANCES = ",North,Hall,South\nNorth,0,2.5,4\nHall,2.5,0,1\nSouth,4,1,0\n"
FLOWS = ",Café,Lab,Ward\nCafé,0,1200,0\nLab,0,0,3\nWard,7,0,0\n"


def load(tmp_path, encoding="utf-8", **tables):
    for name, text in ({"distances": DISTANCES, "staff": FLOWS} | tables).items():
        (tmp_path / f"{name}.csv").write_bytes(text.encode(encoding))
    return mq.load(tmp_path)


def cost(instance):
    wanted = {"north": "café", "hall": "lab", "south": "ward"}
    facilities = [name.lower() for name in instance.facilities]
    return instance.evaluate([facilities.index(wanted[x.lower()]) for x in instance.locations])


@pytest.mark.parametrize(
    "distances",
    [
        DISTANCES,
        "sep=;\nMetres, roughly;;;\n\n"
        ";North;Hall;South\nNorth;0;2,5;4\n\nHall;2,5;0;1\nSouth;4;1;0\n",
        "from/to\tSouth\tNorth\tHall\n hall \t1\t2.5\tx\nNORTH\t4\t-\t2.5\nSouth\t\t4\t1\n",
        ",North,Hall,South\nNorth,,2.5,4\nHall,,,1\nSouth\nMeasured in May\n",
        ",North,Hall,South\nNorth,0,0,0\nHall,2.5,0,0\nSouth,4,1,0\n",
        ",North,Hall\nHall,2.5\nSouth,4,1\n",
        "Made,today\n,,North,Hall,South\n,North,0,2.5,4\n,Hall,2.5,0,1\n,South,4,1,0",
        DISTANCES[1:],
        "South,Hall,North,\n4,2.5,0,North\n1,0,2.5,Hall\n0,1,4,South\n",
        "from,to,distance\nNorth,Hall,2.5\nSouth,North,4\nHall,South,1\n",
    ],
)
def test_distances_as_people_write_them(tmp_path, distances):
    assert cost(load(tmp_path, distances=distances)) == (3031,)


@pytest.mark.parametrize(
    "flows",
    [
        ',Café,Lab,Ward,Total\nCafé,,"1,200",,"1,200"\nLab,,,3,3\nWard,7,,,7\nTotal,7,1200,3,1210\n',
        ";Café;Lab;Ward\nCafe\u0301;;1.200,0;\nLab;;;3\nWard\xa0;7;;\n",
        "Trips\nAmount,To,From,Note\n1000,Lab,Café,rough\n200,lab,café\n3,Ward,Lab\n7,Café,Ward\n",
        "von;nach;Menge\nCafé;Lab;1 200\nLab;Ward;3\nWard;Café;7\n",
        "Ward,Lab,Café,name,Remarks\n0,1200,0,Café,checked\n3,0,0,Lab\n0,0,7,Ward,old\n",
        "#,name,Café,Lab,Ward\nA,Café,0,1200,0\nB,Lab,0,0,3\nC,Ward,7,0,0\n",
        "Café,Lab,1200\nLab,Ward,3\nWard,Café,7\n",
    ],
)
def test_flows_as_people_write_them(tmp_path, flows):
    assert cost(load(tmp_path, staff=flows)) == (3031,)


def test_encodings(tmp_path):
    assert cost(load(tmp_path, "utf-16")) == (3031,)
    with pytest.warns(UserWarning, match="cp1252"):
        assert cost(load(tmp_path, "cp1252")) == (3031,)
    (tmp_path / "staff.csv").write_bytes(FLOWS.encode("cp850"))
    assert cost(mq.load(tmp_path, encoding="cp850")) == (3031,)


def test_spare_locations_stay_empty(tmp_path):
    instance = load(tmp_path, staff="from,to,amount\nWard A,Ward B,5\n")
    layout = mq.solve(instance, evaluations=200).pick()
    assert set(layout.table.location) == {"Hall", "South"}
    assert layout.costs.cost["staff"] == 5


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"staff": FLOWS.replace("\nWard", "\nWrad")},
            "staff.csv, cell A4: 'Wrad' .* is it 'Ward'",
        ),
        ({"food": "from,to,amount\nCafé,Labs,1\n"}, "food.csv, cell B2: 'Labs' matches no name"),
        ({"staff": "from,to,amount\nLab,Ward,1\nWard,Lab,1\nLab,Wrad,1\n"}, "cell B4: 'Wrad'"),
        ({"staff": "from,to,amount\nLab,,1\n"}, "cell B2: a name is missing"),
        ({"staff": "from,to,amount\nLab,Ward,1,5\n"}, "cell D2: .* without a heading"),
        ({"staff": "from,to,May,June\nLab,Ward,1,5\n"}, "is the amount 'May' or 'June'"),
        ({"staff": FLOWS.replace("1200", "many")}, "cell C2: 'many' is not a number"),
        ({"distances": DISTANCES.replace("2.5", "-1")}, "cell C2: -1 is negative"),
        ({"staff": FLOWS.replace(",", ";").replace("1200", "1.200")}, "could be 1.2 or 1200"),
        ({"staff": FLOWS.replace(",Ward", ",lab")}, "cell D1: 'lab' stands here twice"),
        ({"staff": "from,to,amount\nA,B,1\nC,D,1\n"}, "4 facilities do not fit on 3"),
        ({"distances": "0,2.5,4\n2.5,0,1\n"}, "distances.csv, cell A1: the table needs names"),
        ({"distances": DISTANCES.replace("4", "∞")}, "cell D2: .* write a large number"),
        ({"staff": "from,to,distance\nLab,Ward,1\n"}, "cell C1: these are distances"),
        ({"staff": "von,nach,Menge\nLab,Ward,#NV\nWard,Lab,2\n"}, "cell C2: #NV is an error"),
        ({"staff": "a,b,c\nLab,Ward,5\nLab,#N/A,2\n"}, "cell B3: #N/A is an error"),
        ({"staff": "Lab,Ward,many\nWard,Lab,2\nLab,Café,1\n"}, "cell C1: 'many' is not a number"),
        ({"staff": ",B,C,Output\nA,5,,5\nB,,3,3\n"}, "cell D1: .* look like sums"),
        ({"staff": ",A,B\nA,,x\nB,x,\n"}, "cell C2: 'x' is not a number"),
        ({"staff": "about 0,40,5\n0,0,25\n0,0,0\n"}, "staff.csv"),
        ({"staff": "0,40,\n0,0,\n0,0,\n"}, "staff.csv"),
        ({"food": "0,1,2\n3,0,4\n5,6,0\n"}, "food.csv has no names"),
        ({"staff": "0,1,2,3\n1,0,9,4\n2,7,0,5\n3,8,6,0\n"}, "names, or amounts"),
        ({"staff": ""}, "staff.csv holds no table"),
        ({"staff": "from,to,amount\n"}, "staff.csv"),
        ({"distances": DISTANCES.replace("\nHall", "\nHal")}, "cell A3: 'Hal'"),
        ({"distances": DISTANCES.replace("4", "")}, "cell D2: no distance from 'North' to 'South'"),
        ({"distances": DISTANCES.replace("4,1", ",9")}, "cell B4: .* differ by direction"),
    ],
)
def test_faults_name_the_cell(tmp_path, tables, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, **tables)


def workbook(tmp_path, amount):
    book = openpyxl.Workbook()
    for name, rows in {
        " Distances": [["Metres"], [], [None, 101, 102], [101.0, 0, "2,5"], ["102", None, 0]],
        "staff": [["from", "to", "amount"], ["Lab", "Ward", amount]],
        "Notes": [["made by", "the planners"]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "site.xlsx")
    return tmp_path / "site.xlsx"


def test_a_workbook(tmp_path):
    instance = mq.load(workbook(tmp_path, 4))
    assert instance.name == "site"
    assert instance.locations == ("101", "102")
    assert instance.objectives == ("staff",)
    assert np.array_equal(instance.distances, [[0, 2.5], [2.5, 0]])


@pytest.mark.parametrize(
    ("amount", "cause"),
    [
        ("=2*2", "formula without a result"),
        (datetime.date(2026, 5, 1), "a date"),
        ("#REF!", "an error, not a number"),
    ],
)
def test_faults_in_a_workbook(tmp_path, amount, cause):
    with pytest.raises(ValueError, match=f"sheet 'staff', cell C2: .*{cause}"):
        mq.load(workbook(tmp_path, amount))


def test_an_amount_that_is_merged_over_cells_is_refused_but_a_name_is_not(tmp_path):
    book = openpyxl.load_workbook(path := workbook(tmp_path, 4))
    book["staff"].append([None, "Lab", 2])
    book["staff"].merge_cells("A2:A3")
    book.save(path)
    assert mq.load(path).flows[0].tolist() == [[2, 4], [0, 0]]
    book["staff"].merge_cells("C2:C3")
    book.save(path)
    with pytest.raises(ValueError, match="cell C2: 4 is merged"):
        mq.load(path)


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("balanced", "facility,location\nCafé,North\nLab,Hall\n", "it is a layout"),
        ("Plan", "Raum,Abteilung\nNorth,Café\nHall,Lab\n", "no numbers"),
        ("areas", "Department,Area (m2)\nCafé,40\nLab,60\nWard,90\n", "sizes"),
        ("Flächen", "Abteilung,Fläche\nCafé,40\nLab,60\nWard,90\n", "are no facilities"),
        ("kinds", "Abteilung,Art,Fläche\nCafé,dry,40\nLab,wet,60\nWard,dry,90\n", "no facilities"),
        ("todo", "Ask about the lift\nCheck the counts\n", "holds no table"),
        ("old distances", DISTANCES, "second table of distances"),
    ],
)
def test_other_tables_are_left_out_aloud(tmp_path, name, text, reason):
    with pytest.warns(UserWarning, match=f"{name}.csv is left out: .*{reason}"):
        assert cost(load(tmp_path, **{name: text})) == (3031,)


def test_a_distance_column_is_never_the_flow(tmp_path):
    text = "id,from,to,distance,volume\n1,Café,Lab,9,1200\n2,Lab,Ward,9,3\n3,Ward,Café,9,7\n"
    with pytest.warns(UserWarning, match="'distance' is left out") as caught:
        assert cost(load(tmp_path, staff=text)) == (3031,)
    assert len(caught) == 1


def test_the_user_can_say_which_table_is_what(tmp_path):
    load(tmp_path)
    (tmp_path / "distances.csv").rename(tmp_path / "walks.csv")
    (tmp_path / "months.csv").write_text("from,to,May,June\nLab,Ward,1,5\n")
    with pytest.raises(ValueError, match="--distances TABLE"):
        mq.load(tmp_path)
    flows = {"people": tmp_path / "staff.csv", "summer": "months:June"}
    instance = mq.load(tmp_path, distances="Walks", flows=flows)
    assert instance.objectives == ("people", "summer")
    assert cost(instance) == (3031, 5)
    with pytest.raises(ValueError, match="no table 'lost', only months, staff, walks"):
        mq.load(tmp_path, distances="lost")


@pytest.mark.parametrize(
    "chart",
    [
        ",Café,Lab,Ward\nCafé,-,A,X\nLab,,-,o/2\nWard,,,-\n",
        ",Lab,Ward\nCafé,A,X\nLab,,O\n",
        "from,to,rating\nCafé,Lab,A\nCafé,Ward,X\nLab,Ward,O\n",
        ",Café,Lab,Ward\nCafé,n/a,8,-8\nLab,,n/a,1\n",
    ],
)
def test_closeness_ratings_and_negative_flows(tmp_path, chart):
    assert cost(load(tmp_path, staff=chart)) == (8 * 2.5 - 8 * 4 + 1,)
    if "X" in chart:
        assert cost(mq.load(tmp_path, closeness={"x": -100})) == (8 * 2.5 - 100 * 4 + 1,)


def test_a_facility_may_be_called_total(tmp_path):
    assert load(tmp_path, staff=FLOWS.replace("Ward", "Total")).flows.sum() == 1210


def test_what_pick_prints_and_a_resaved_front_read_back_in_any_locale(tmp_path):
    instance = load(tmp_path, staff="from,to,amount\n010,Łazienka,4\nŁazienka,020,1\n")
    mq.save_result(mq.solve(instance, evaluations=200), out := tmp_path / "out")
    command = [sys.executable, "-m", "maqap_deap", "pick", out]
    (out / "front.csv").write_text((out / "front.csv").read_text().replace(",0", ","))
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    (out / "printed.txt").write_bytes(printed)
    assert instance.evaluate(read_layout(str(out / "printed.txt"), instance)) == (6.5,)
