"""What a planner can say about columns, routes and a grid; and files that were once misread."""

import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import flows_of, spheres

import maqap_deap as mq
from maqap_deap.formats.front_file import known_front
from maqap_deap.formats.layout_file import read_layout
from maqap_deap.formats.load import read_instance
from maqap_deap.formats.scores_file import read_scores

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
STEPS = "Step 1,Step 2,Step 3,Volume\nSaw,Drill,Paint,100\nSaw,Weld,Paint,50\nDrill,Weld,,20\n"
ROUTED = {"Saw>Drill": 100, "Drill>Paint": 100, "Saw>Weld": 50, "Weld>Paint": 50, "Drill>Weld": 20}
LINKS = "Link,Sender,Receiver,Load\n1,3,2,0.5\n2,4,1,7\n3,1,3,2\n4,3,4,1\n5,2,4,3\n"
LINKED = {"3>2": 0.5, "4>1": 7, "1>3": 2, "3>4": 1, "2>4": 3}


def write(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def load(folder, text, columns=None, **options):
    flows = {"parts": f"parts:{columns}"} if columns else None
    return mq.load(write(folder, parts=text), **{"grid": (3, 3), "flows": flows} | options)


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        (LINKS, "Sender,Receiver,Load", LINKED),
        (STEPS, "Step 1,Step 2,Step 3,Volume", ROUTED),
        (f"Routes\n\n{STEPS}Total,,,170\nCounted in May\n", "step 1, STEP 2,Step 3,volume", ROUTED),
        (STEPS.replace("Weld,,", "-,Weld,"), "Step 1,Step 2,Step 3,Volume", ROUTED),
        ("Op,Op,Op,n\nA,B,C,2\n", "Op,Op,Op,n", {"A>B": 2, "B>C": 2}),
        ("from,to,n\nA,B,2\n", "to,from,n", {"B>A": 2}),
        ('a,b,"t, a:day",n\nA,B,2,9\n', 'a,b,"t, a:day"', {"A>B": 2}),
        ('from,to,"t, daily",n\nA,B,2,9\n', "t, daily", {"A>B": 2}),
        ("a,b,c,n\nA,B,Z,3\nA,C,Z,4\nD,,,1\n", "a,b,c,n", {"A>B": 3, "B>Z": 3, "A>C": 4, "C>Z": 4}),
    ],
)
def test_named_columns(tmp_path, text, columns, expected):
    assert flows_of(load(tmp_path, text, columns)) == expected


@pytest.mark.parametrize("separator", ["-", " > ", " "])
def test_a_route_in_one_cell_counts_a_repeated_leg_twice(tmp_path, separator):
    text = "Part,Route,Volume\nP1,A-B-A-B,10\nP2,B-C,1\n".replace("-", separator)
    instance = load(tmp_path, text, "Route,Volume", route_separator=separator)
    assert flows_of(instance) == {"A>B": 20, "B>A": 10, "B>C": 1}


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        (STEPS, None, ROUTED),
        (LINKS, "Load", LINKED),
        ("From,Via,To,n\nA,B,C,2\n", None, {"A>B": 2, "B>C": 2}),
    ],
)
def test_the_flag_in_the_warning_reads_the_list_rightly(tmp_path, text, columns, expected):
    with pytest.warns(UserWarning, match="--flow") as caught:
        load(tmp_path, text, columns)
    flag = shlex.split(str(caught[0].message).rpartition("--flow")[2])[0]
    assert flows_of(load(tmp_path, text, flag.partition(":")[2])) == expected


def test_check_says_which_columns_it_took_and_remarks_get_no_warning(tmp_path):
    write(tmp_path, parts="Sender,Receiver,Load,Comment\nA,B,1,rough\nB,C,2,\n")
    reading = read_instance(tmp_path, grid=(2, 2))[1]
    assert "from 'Sender' to 'Receiver', with the amounts in 'Load'" in reading.in_full()
    assert not reading.warnings()


@pytest.mark.parametrize(
    ("text", "columns", "options", "message"),
    [
        (STEPS, "Step 1,Step 9,Volume", {}, "no column 'Step 9', only Step 1"),
        (STEPS, "Step 1,Step 1,Volume", {}, "you named 'Step 1' 2 time"),
        (STEPS + ",Saw,Weld,1\n", "Step 1,Step 2,Step 3,Volume", {}, "A5: a name is missing"),
        ("Route,n\nA-B,1\n", "Route,n", {}, "--route-separator"),
        ("Route,n\nA-B,1\n", "Route,n", {"route_separator": ">"}, "is '>' the separator"),
        (LINKS, None, {}, "parts=parts:Sender,Receiver,Load"),
        (STEPS, None, {"grid": (4, 0)}, "rows and of columns"),
        ("Id,Sender,Receiver,n\nL1,A,B,2\nL2,B,C,3\n", None, {}, "parts:Sender,Receiver,n"),
        (STEPS, None, {"grid": 20}, "rows and of columns"),
        (STEPS, None, {"grid": "50x50"}, "2 to 2,000 locations"),
    ],
)
def test_refusals(tmp_path, text, columns, options, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, text, columns, **options)


def test_a_square_list_that_is_read_as_a_matrix_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="its diagonal is not empty"):
        load(tmp_path, "Link,Sender,Receiver,Load\n1,1,2,5\n2,4,1,7\n3,1,3,2\n4,3,4,1\n")


def test_a_blank_between_two_steps_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="cell B2: the route skips"):
        assert flows_of(load(tmp_path, "a,b,c,n\nA,,C,2\n", "a,b,c,n")) == {"A>C": 2}


def test_a_chart_alone_is_enough_on_a_grid(tmp_path):
    write(tmp_path, chart=",Saw,Drill\nSaw,0,4\nDrill,1,0\n")
    instance = mq.load(tmp_path / "chart.csv", grid=(2, 3))
    assert instance.locations == ("R1C1", "R1C2", "R1C3", "R2C1", "R2C2", "R2C3")
    assert instance.distances[0].tolist() == [0, 1, 2, 1, 2, 3]


def test_rules_use_the_names_of_the_grid(tmp_path):
    write(tmp_path, facilities="facility,allowed,present\nA,r2c1,R1C1\nB,,R1C2\n")
    assert load(tmp_path, "from,to,n\nA,B,1\n").rules.pins() == {"A": "R2C1"}


def test_a_grid_beside_a_table_of_locations_is_refused(tmp_path):
    write(tmp_path, locations="location,x\nA,0\nB,1\n")
    with pytest.raises(ValueError, match=r"both --grid and .*locations\.csv"):
        load(tmp_path, STEPS)


def test_doors_stay_in_the_locations_of_their_names(tmp_path):
    distances = ",Bay 1,Bay 2,Exit\nEntry,5,9,20\nBay 1,0,4,12\nBay 2,7,0,6\n"
    parts = "from,to,n\nEntry,Saw,10\nSaw,Drill,10\nDrill,Exit,10\n"
    instance = mq.load(write(tmp_path, distances=distances, parts=parts))
    assert mq.solve(instance, evaluations=200).objectives.tolist() == [[150]]
    with pytest.raises(ValueError, match="'Entry' matches no name along the top"):
        mq.load(write(tmp_path, parts=parts + "Saw,Entry,1\n"))


def test_the_facility_too_many_is_named(tmp_path):
    write(tmp_path, facilities="facility\nSaw\nDrill\n")
    with pytest.raises(ValueError, match=r"3 facilities do not fit.*B3: 'Booth' is not in"):
        load(tmp_path, "from,to,n\nSaw,Drill,1\nSaw,Booth,1\n", grid=(1, 2))


SHOP = mq.Instance(np.ones((3, 3)), np.ones((2, 3, 3)), objectives=["parts", "staff"])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("front.csv", "Staff;Parts\n15;1\n9;2\n"),
        ("front.csv", "Exact front, 2 points\n,parts,staff\n0,1,15\n1,2,9\n"),
        ("front.csv", "Exact front\n1,15\n2,9\n"),
        ("front.txt", "# staff parts\n15 1\n9 2\n"),
        ("front.csv", "0,1\n1,15\n2,9\n"),
        ("front.csv", ",0,1\n0,1,15\n1,2,9\n"),
        ("front.txt", " 0 1\n0 1 15\n1 2 9\n"),
        ("FUN.tsv", "1.0 15.0 \n2.0 9.0 \n"),
        ("FUN.tsv", "1.0\t15.0\t\n2.0\t9.0\t\n"),
        ("front.csv", "1.0,15.0\t\r\n2.0,9.0\t\r\n"),
        ("front.pf", "1.0 15.0\t\n2.0 9.0\t\n"),
        ("front.PO", "0 1 2 1 15\n2 1 0 2 9\n"),
    ],
)
def test_a_known_front_is_matched_by_name(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert known_front(tmp_path / name, SHOP).tolist() == [[1, 15], [2, 9]]


def test_a_first_row_of_0_and_1_that_fits_the_front_is_a_point(tmp_path):
    path = write(tmp_path, front="0,1\n0.25,0.5\n1,0\n") / "front.csv"
    with pytest.warns(UserWarning, match="taken for a point"):
        assert known_front(path, SHOP).tolist() == [[0, 1], [0.25, 0.5], [1, 0]]
    pd.DataFrame([[0.25, 0.5], [1, 0]], dtype=float).to_csv(path, index=False)
    assert known_front(path, SHOP).tolist() == [[0.25, 0.5], [1, 0]]


def test_a_known_front_in_a_data_frame_is_matched_by_name():
    assert known_front(pd.DataFrame({"staff": [15], "parts": [1]}), SHOP).tolist() == [[1, 15]]


def test_a_known_front_may_be_a_workbook(tmp_path):
    pd.DataFrame({"staff": [15], "parts": [1]}).to_excel(tmp_path / "front.xlsx")
    assert known_front(tmp_path / "front.xlsx", SHOP).tolist() == [[1, 15]]


@pytest.mark.parametrize("text", ["staff,prts\n15,1\n", "0,1,15\n", "parts,staff\n0,1,15\n"])
def test_a_known_front_whose_columns_are_unclear_is_refused(tmp_path, text):
    with pytest.raises(ValueError, match=r"front\.csv, cell"):
        known_front(write(tmp_path, front=text) / "front.csv", SHOP)


@pytest.mark.parametrize("name", ["table.ods", "renamed.csv"])
@pytest.mark.parametrize(
    "read",
    [
        lambda path: mq.load(path.parent, flows={"f": path}, grid=(2, 2)),
        lambda path: read_layout(str(path), SHOP),
        lambda path: read_scores(path, None, None),
        lambda path: known_front(path, SHOP),
    ],
)
def test_a_workbook_is_never_read_as_text(tmp_path, name, read):
    (tmp_path / name).write_bytes(b"PK\x03\x04\x14,\x00\xff")
    with pytest.raises(ValueError, match=r"save this workbook as \.xlsx"):
        read(tmp_path / name)


def test_overwrite_removes_the_files_of_the_earlier_result_and_no_others(tmp_path):
    for name in ("front.csv", "plan.html", "instance.npz", "mutations.png", "notes.txt"):
        (tmp_path / name).touch()
    result = mq.solve(mq.Problem(spheres()), "ga", evaluations=200)
    mq.save_result(result, tmp_path, overwrite=True)
    left = {path.name for path in tmp_path.iterdir()}
    assert left & {"plan.html", "instance.npz", "mutations.png", "notes.txt"} == {"notes.txt"}


WIDE_NAMES = [f"1.{i}" for i in range(1, 31)]
WIDE = "\n".join(
    [";".join(["", *WIDE_NAMES])]
    + [";".join([x, "1,250" if x == "1.2" else "0", *"0" * 29]) for x in WIDE_NAMES]
)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ('R,n\n"1,3","1,200"\n', {"columns": "R,n", "route_separator": ","}, {"1>3": 1200}),
        ("from;to;n\n1.1;1.2;1,250\n", {}, {"1.1>1.2": 1.25}),
        ("from;to;n\n1,1;1,2;1.250\n1,2;1,1;0.5\n", {}, {"1,1>1,2": 1.25, "1,2>1,1": 0.5}),
        (";1.1;1.2\n1.1;0;1,250\n1.2;0;0\n", {}, {"1.1>1.2": 1.25}),
        (WIDE, {"grid": (6, 6)}, {"1.2>1.1": 1.25}),
    ],
)
def test_names_do_not_decide_the_decimal_mark(tmp_path, text, options, expected):
    assert flows_of(load(tmp_path, text, **options)) == expected


def test_the_names_of_rooms_do_not_decide_the_decimal_mark(tmp_path):
    write(tmp_path, locations="location;x\n1.1;0\n1.2;1,250\n")
    assert load(tmp_path, "from,to,n\nA,B,1\n", grid=None).distances[0, 1] == 1.25


@pytest.mark.parametrize("items", ["3412", "6789"])
def test_order_lines_get_a_warning_unless_the_columns_are_named(tmp_path, items):
    text = "order,item,quantity\n1,{},2\n1,{},1\n2,{},6\n3,{},2\n".format(*items)
    with pytest.warns(UserWarning, match="only numbers|no name is on both sides"):
        load(tmp_path, text, flows={"parts": "parts"})
    assert flows_of(load(tmp_path, text, "order,item,quantity"))[f"2>{items[2]}"] == 6


@pytest.mark.parametrize(
    ("header", "row"),
    [("from,to,amount,price", "{a},{b},{n},9"), ("amount,from,to,price", "{n},{a},{b},9")],
)
def test_amounts_of_1_2_3_are_no_row_numbers(tmp_path, header, row):
    rows = [row.format(a=a, b=b, n=n) for a, b, n in ("AB1", "BC2", "CA3")]
    with pytest.warns(UserWarning, match="'price' is left out"):
        instance = load(tmp_path, "\n".join([header, *rows]))
    assert flows_of(instance) == {"A>B": 1, "B>C": 2, "C>A": 3}


def test_only_a_count_before_the_names_is_taken_for_row_numbers(tmp_path):
    instance = load(tmp_path, "no,from,to,trips\n1,A,B,7\n2,B,C,8\n3,C,A,9\n")
    assert flows_of(instance) == {"A>B": 7, "B>C": 8, "C>A": 9}
    with pytest.raises(ValueError, match="is the amount 'trips' or 'price'"):
        load(tmp_path, "from,to,trips,price\nA,B,1,7\nB,C,2,8\nC,A,3,9\n")


def test_an_unused_column_that_repeats_a_name_gets_a_warning(tmp_path):
    text = "from,to,trips,then\nSaw,Drill,4,{}\nDrill,Paint,5,soon\n"
    assert flows_of(load(tmp_path, text.format("later"))) == {"Saw>Drill": 4, "Drill>Paint": 5}
    with pytest.warns(UserWarning, match="'then' is left out.*may hold names.*from,to,then,trips"):
        load(tmp_path, text.format("Paint"))
