import re
import warnings

import numpy as np
import pytest

import maqap_deap as mq
from maqap_deap.formats.matrix_file import write_matrices

BODY = "0 1 2\n1 0 3\n2 3 0\n\n0 5 6\n5 0 7\n6 7.5 0\n"


def load(tmp_path, content):
    path = tmp_path / "x.dat"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return mq.load(path)


@pytest.mark.parametrize(
    "content",
    [
        "3\n" + BODY,
        "\n  3  57\n" + BODY,
        "3 -12 57\n" + BODY,
        "3\n" + BODY + "\n57\n",
        "3 " + " ".join(BODY.split()),
        "3\n" + re.sub(r"(\d \d) ", r"\1\n", BODY),
        "facilities: 3 objectives: 1 seed 9\n" + BODY.replace(" ", "\t"),
        "# mine\nfacilities = 3 objectives = 1\n" + BODY.replace("\n", "\r"),
        ("facilities = 3 objectives = 1 by M\xfcller\n" + BODY).encode("cp1252"),
        *(
            ("3\n" + BODY).replace("\n", "\r\n").encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
    ],
)
def test_every_spelling_gives_the_same_instance(tmp_path, content):
    assert load(tmp_path, content).evaluate([0, 1, 2]) == (77.5,)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("3\n", "truncated"),
        ("3\n" + BODY[:-4], "line 8: 2 numbers.*truncated"),
        ("facilities = 3 objectives = 2\n" + BODY, "truncated"),
        ("facilities = 3 objectives = 1\n" + BODY * 2, "left over"),
        ("3\n" + BODY.replace("5 0", "five 0"), "line 7: 'five' is not a number"),
        ("3\n" + BODY.replace("5 0", "nan 0"), "line 7: 'nan'"),
        ("3\n" + BODY.replace("7.5", "7,5"), "line 8.*with a point"),
        ("3\n" + BODY.replace("7.5", "1e999"), "no finite number"),
        ("3\n" + BODY.replace("7.5", "4e15"), "too large to stay exact"),
        ("3\n" + BODY[:18] + "1 1 1 1 1 1\n" * 6, "line 5: 6 numbers, not 3"),
        ("2001\n", "line 1.*2 to 2,000 locations"),
        ("facilities = 3 objectives = 31\n", "1 to 30 objectives"),
        ("3\n" + BODY * 16, "limit of 30"),
        ("facilities = 3 objectives = 1 maqap_format = 2\n" + BODY, "upgrade"),
        (b"\x89PNG\r\n\x1a\n\0\0", "line 1: expected the number"),
    ],
)
def test_bad_files(tmp_path, content, message):
    with pytest.raises(ValueError, match=f"x.dat.*{message}"):
        load(tmp_path, content)


def test_flows_first(tmp_path):
    flows, line = "0 9 0\n0 0 1\n0 0 0\n", "0 1 2\n1 0 1\n2 1 0\n"
    with pytest.warns(UserWarning, match="looks like flows.*--flows-first"):
        assert load(tmp_path, f"3\n{flows}{line}").distances[0, 1] == 9
    with warnings.catch_warnings(action="error"):
        assert mq.load(tmp_path / "x.dat", flows_first=False).distances[0, 1] == 9
        assert mq.load(tmp_path / "x.dat", flows_first=True).evaluate([1, 2, 0]) == (19,)
        assert load(tmp_path, f"3\n{line}{flows}").evaluate([1, 2, 0]) == (19,)


def test_written_files_read_back(tmp_path, small):
    write_matrices(small, tmp_path / "x.dat")
    assert np.array_equal(mq.load(tmp_path / "x.dat").flows, small.flows)


def test_the_bundled_files_are_what_their_names_generate(request):
    paths = list((request.config.rootpath / "data").glob("*.dat"))
    assert paths
    assert all(np.array_equal(mq.load(p).flows, mq.load(p.stem).flows) for p in paths)


@pytest.mark.filterwarnings("ignore:.*looks like flows")
def test_every_public_instance_is_solved(public_data):
    paths = [p for p in public_data.glob("*/*") if p.suffix not in (".PO", ".sln", ".front")]
    assert all(len(mq.solve(mq.load(p), evaluations=300).objectives) for p in paths)
    assert paths


def test_published_fronts(public_data):
    for path in public_data.glob("*/*.PO"):
        instance = mq.load(path.with_suffix(".dat"))
        for row in np.loadtxt(path, int, ndmin=2):
            assert instance.evaluate(np.argsort(row[:10])) == tuple(row[10:])


@pytest.mark.filterwarnings("ignore:.*looks like flows")
def test_published_solutions(public_data):
    for path in public_data.glob("*/*.sln"):
        _, cost, *p = map(int, re.findall(r"\d+", path.read_text()))
        p = np.argsort(p) if path.stem == "kra30a" else np.array(p) - min(p)
        cost = 88700 if path.stem == "kra32" else cost  # a misprint
        assert mq.load(path.with_suffix(".dat")).evaluate(p) == (cost,)


def test_load_says_what_it_expected():
    with pytest.raises(TypeError, match="expects the path of a file or a folder.*not 3"):
        mq.load(3)
