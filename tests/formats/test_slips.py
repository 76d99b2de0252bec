"""Slips that are legal, what a planner can say with flags, and large tables."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maqap_deap as mq
from maqap_deap.formats import rows
from maqap_deap.formats.cells import readings_of
from maqap_deap.formats.layout_file import read_layout
from maqap_deap.formats.load import read_instance

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ROOMS = "location,x,y\nA,0,0\nB,10,0\nC,20,0\nD,30,0\nE,40,0\nF,50,0\n"
PARTS = "from,to,amount\nSaw,Drill,4\nDrill,Paint booth,5\n"
FLOORS = (
    "location,x,y,floor,zone\nA,0,0,Ground,Clean\nB,9,0,{},Clean\nC,0,0,Upper,{}\nD,9,0,Upper,\n"
)
STAIRS = {"floor_distance": 5}
CHART = [["", "Saw", "Drill"], ["Saw", 0, 4], ["Drill", 1, 0]]
METRES = [["m", "A", "B"], ["A", 0, 7], ["B", 7, 0]]


def write(folder, **tables):
    for name, text in ({"locations": ROOMS, "parts": PARTS} | tables).items():
        if text:
            (folder / f"{name}.csv").write_text(text)
    return folder


def save(path, **sheets):
    book = openpyxl.Workbook()
    for name, lines in sheets.items():
        page = book.create_sheet(name)
        for line in lines:
            page.append(line)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ({"facilities": "facility,present\nSaw,A\nDrill,B\n"}, {}, "B3: 'Paint booth' is not in"),
        (
            {"facilities": "facility,allowed\nDrill,A\n", "more": "from,to,n\nDrills 2,Saw,1"},
            {},
            "is it 'Drill'",
        ),
        ({"locations": FLOORS.format("Grond", "")}, STAIRS, "D3: 'Grond'.*is it 'Ground'"),
        ({"locations": FLOORS.format("Ground", "Claen")}, STAIRS, "E4: 'Claen'.*is it 'Clean'"),
        ({"locations": ROOMS.replace("B,10", "B,0")}, {}, "A and B lie on one spot"),
        (
            {"facilities": "facility,area\nSaw,1\nDrill,1\nPaint booth,1\n"},
            {},
            "no location has one",
        ),
        ({"locations": "location,x,area\nA,1,5\nB,2,5\nC,3,5\n"}, {}, "no facility has one"),
        (
            {
                "locations": "location,x,area (m2)\nA,1,5\nB,2,5\nC,3,5\n",
                "facilities": "facility,area (sq ft)\nSaw,1\nDrill,1\nPaint booth,1\n",
            },
            {},
            "in m2 and sq ft",
        ),
        ({"pins": "machine,allowed\nSaw,A\n"}, {}, "--facilities pins"),
        ({"pins": "machine,present\nSaw,A\n"}, {"flows": {"f": "parts"}}, "--facilities pins"),
        (
            {"parts": "order,sku,n\nO-1,Nut,4\nO-1,Bolt,2\nO-2,Nut,1\n"},
            {},
            "no name is on both sides",
        ),
        (
            {"parts": "id,load,sender\n1,.5,11\n2,.6,12\n3,.1,14\n4,.2,11\n"},
            {"flows": {"f": "parts"}},
            "both sides",
        ),
        ({}, STAIRS, "--floor-distance changes nothing"),
        ({}, {"closeness": {"A": 9}}, "--closeness changes nothing"),
    ],
)
def test_a_slip_gets_a_warning(tmp_path, tables, options, message):
    with pytest.warns(UserWarning, match=message):
        mq.load(write(tmp_path, **tables), **options)


def test_check_shows_what_it_understood_and_clean_tables_get_no_warning(tmp_path):
    needs = "facility,allowed\nSaw,not Ground; not C\n"
    write(tmp_path, locations=FLOORS.format("Ground", "Zone B"), facilities=needs)
    reading = read_instance(tmp_path, **STAIRS)[1]
    assert not reading.warnings()
    assert reading.understood == [
        "Floors, from the lowest: Ground (2 rooms), Upper (2 rooms)",
        "Zones: Clean (2 rooms), Zone B (1 room), none (1 room)",
        "Pinned: Saw in D",
        "Not in 'facilities', and so without rules: Drill, Paint booth",
    ]


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        (
            {"parts": ",Saw,Drill\nSaw,0,1\nDrill,2,0\n"},
            {"flows": {"f": "parts:Drill"}},
            "head its two",
        ),
        ({}, {"locations": "locations:x"}, "leave the column out"),
        ({"distances": ",B,C\nA,1,2\nB,0,3\nC,4,0\n"}, {}, "needs both a row and a column"),
        ({"parts": "1,2,3,4,5,6,7,8,9,8,7,6,5,4\n2,1,3,4,5,6,7,8,9,8,7,6,5,4\n"}, {}, "is 2 x 14"),
        ({"facilities": "facility,allowed\nSaw,A;not A\n"}, {}, "B2: 'Saw' is allowed nowhere"),
        (
            {"parts": "from,to,n\n" + "".join(f"S{i},S{i + 1},1\n" for i in range(2300))},
            {},
            "limit is 2,000",
        ),
        ({"parts": ("1," * 2300 + "1\n") * 12}, {}, "limit is 2,000"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, tables, options, message):
    with pytest.raises(ValueError, match=message):
        mq.load(write(tmp_path, **tables), **options)


def test_flags_name_the_tables_and_their_totals_are_left_out(tmp_path):
    rooms = "room,x,area\nA,0,9\nB,1,9\nC,2,30\nSumme,,48\n"
    machines = "machine,area,present\nSaw,5,A\nDrill,5,B\nPaint booth,20,C\nTotal,30,\n"
    write(tmp_path, locations=None, hall=rooms, machines=machines)
    instance = mq.load(tmp_path, locations="hall", facilities="machines.csv")
    assert instance.locations == ("A", "B", "C")
    assert instance.evaluate([0, 1, 2]) == (9, 0)
    assert instance.broken_rules([2, 1, 0]) == ["Paint booth needs an area of 20, but A has 9"]


def test_two_tables_on_a_sheet_are_read_by_the_ranges_that_the_error_names(tmp_path):
    book = save(tmp_path / "site.xlsx", Data=[*CHART, [], *([None, *line] for line in METRES)])
    with pytest.raises(ValueError, match="Data!A1:C3, Data!B5:D7"):
        mq.load(book, distances="Data")
    instance = mq.load(book, distances="'data'!$b$5:$d$7", flows={"f": "Data!A1:C3"})
    assert instance.evaluate([0, 1]) == (35,)


def test_a_folder_may_hold_workbooks_but_none_counts_twice(tmp_path):
    save(tmp_path / "distances.xlsx", Sheet1=METRES)
    save(tmp_path / "flows.xlsx", staff=CHART, goods=CHART)
    assert mq.load(tmp_path).objectives == ("staff", "goods")
    (tmp_path / "staff.csv").write_text("from,to,amount\nSaw,Drill,2\n")
    with pytest.warns(UserWarning, match="flows.xlsx is left out"):
        assert mq.load(tmp_path).evaluate([0, 1]) == (14,)


def test_an_infinite_diagonal_is_crossed_out(tmp_path):
    numbered = "0,1,2\ninf,4,9\n4,inf,6\n9,6,inf\n"
    write(tmp_path, locations=None, distances=numbered, parts=numbered)
    assert mq.load(tmp_path).evaluate([0, 1, 2]) == (2 * (16 + 81 + 36),)


def test_a_layout_is_written_as_a_workbook_whose_names_stay_text(tmp_path):
    instance = mq.Instance(
        np.eye(2), np.eye(2), locations=["010", "=A1"], facilities=["=1+1", "#REF! hall"]
    )
    layout = mq.solve(instance, evaluations=100).pick()
    layout.save(path := tmp_path / "plan.xlsx")
    assert {cell.data_type for line in openpyxl.load_workbook(path).active for cell in line} == {
        "s"
    }
    assert read_layout(str(path), instance) == layout.permutation.tolist()


@given(
    st.lists(st.from_regex(r" ?-?[0-9]{0,4}[.,]?[0-9]{0,4}(e1|,000)?", fullmatch=True), min_size=1)
)
def test_a_wide_row_reads_numbers_as_a_single_cell_does(texts):
    plain = [[readings_of(text.strip()).get(mark, np.nan) for mark in ".,"] for text in texts]
    assert np.array_equal(
        rows.WideRow(1, texts).readings(np.arange(len(texts))), plain, equal_nan=True
    )


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, "workbook"])
def test_wide_tables_with_totals_dashes_and_placements(tmp_path, style):
    rng, names, rooms = np.random.default_rng(0), *([f"{x} {i}" for i in range(30)] for x in "FR")
    metres, flow, rent = rng.integers(1, 99_999, (3, 30, 30)) / 1000 * (1 - np.eye(30))
    chart = pd.DataFrame(flow, names, names).assign(Total=flow.sum(axis=1).round(3))
    tables = {
        "distances": pd.DataFrame(metres, rooms, rooms),
        "parts": chart,
        "rent": pd.DataFrame(rent.T, rooms, names),
    }
    for name, table in tables.items():
        if style == "workbook":
            table.astype(object).where(table != 0, "-").to_excel(tmp_path / f"{name}.xlsx")
        else:
            table.to_csv(tmp_path / f"{name}.csv", float_format="%.3f", **style)
    instance = mq.load(tmp_path)
    assert np.array_equal(instance.distances, metres)
    assert np.array_equal(instance.flows[0], flow)
    assert np.array_equal(instance.placements[0], rent.T)


def test_a_fault_in_a_wide_row_names_its_cell(tmp_path):
    for fault, message in (("-1", "-1 is negative"), ("two", "'two' is not a number")):
        table = pd.DataFrame(1, *[[f"R{i}" for i in range(30)]] * 2, dtype=object)
        table.iloc[3, 27] = fault
        with pytest.raises(ValueError, match=f"cell AC5: {message}"):
            mq.load(write(tmp_path, locations=None, distances=table.to_csv()))
