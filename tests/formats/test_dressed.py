"""A known instance, dressed at random in the forms that planners use: read exactly, or refused."""

import csv
import random
import warnings

import numpy as np
import openpyxl
import pytest

import maqap_deap as mq

WORDS = ["Receiving", "Saw", "Drill", "Łazienka", "Paint shop", "Press", "Shipping"]
TOTALS = ["Total", "Total out", "All", "Summe", "Yhteensä", "合计", "Összesen"]
HEADINGS = [
    ["from", "to", "amount"],
    ["von", "nach", "Menge"],
    ["i", "j", "w"],
    ["mistä", "minne", "kpl"],
]


def as_matrix(rng, names, matrix, nameless):
    """`nameless` facilities are 1 to n, and may go without their names."""
    zero, own = rng.choice([0, 0, "", "-"]), rng.choice([0, "", "-", "x", "n/a"])
    rows = [
        [own if i == j else x or zero for j, x in enumerate(row)] for i, row in enumerate(matrix)
    ]
    form = rng.choice(["both", "both", "chart", "top", "side", *["none"] * 3 * nameless])
    if form in ("top", "side", "none"):
        side = [[name, *row] for name, row in zip(names, rows, strict=True)]
        return {"top": [names, *rows], "side": side, "none": rows}[form]
    top, side, total = names[:], names[:], rng.choice(TOTALS)
    across, down = rng.random() < 0.4, rng.random() < 0.4
    if across:
        top, rows = [*top, total], [[*row, sum(x)] for row, x in zip(rows, matrix, strict=True)]
    if down:
        sums = np.sum(matrix, axis=0).tolist()
        side, rows = (
            [*side, rng.choice([total, total, "Σ in"])],
            [*rows, sums + [sum(sums)] * across],
        )
    if form == "chart" and not any(row[0] for row in matrix) and not any(matrix[-1]):
        # Nothing leaves the last, or enters the first.
        del side[len(names) - 1], rows[len(names) - 1]
        top, rows = top[1:], [row[1:] for row in rows]
    return [
        [rng.choice(["", "From/To"]), *top],
        *([name, *row] for name, row in zip(side, rows, strict=True)),
    ]


def as_list(rng, names, matrix):
    heading, total, subtotals = rng.choice(HEADINGS)[:], rng.choice(TOTALS), rng.random() < 0.4
    rows = []
    for name, row in zip(names, matrix, strict=True):
        rows += [[name, other, x] for other, x in zip(names, row, strict=True) if x]
        if subtotals and any(row):
            rows.append([name, total, sum(row)])
    if rng.random() < 0.3:
        rows.append([total, rng.choice(["", total]), int(np.sum(matrix))])
    if rng.random() < 0.3:
        heading, rows = [*heading, "distance"], [[*row, rng.randrange(1, 90)] for row in rows]
    return [heading, *rows]


def dress(seed, folder):
    rng = random.Random(seed)
    n, numbered = rng.randint(3, 7), rng.random() < 0.4
    names = list(map(str, range(1, n + 1))) if numbered else [*WORDS[: n - 1], WORDS[-1]]
    flows = [
        [rng.randrange(1, 200) * (i != j and rng.random() < 0.6) for j in range(n)]
        for i in range(n)
    ]
    for i in range(n - 1):
        flows[i][i + 1] = rng.randrange(1, 200)
    if rng.random() < 0.4:
        flows = [[0, *row[1:]] for row in flows[:-1]] + [[0] * n]
    points = np.array(rng.sample([(x, y) for x in range(0, 50, 7) for y in range(0, 30, 5)], n + 1))
    distances = np.abs(points[:, None] - points).sum(axis=2).tolist()
    rooms = [f"Bay {i}" for i in range(n + 1)]

    tables = {
        "parts": as_list(rng, names, flows)
        if rng.random() < 0.4
        else as_matrix(rng, names, flows, numbered)
    }
    title = rng.choice(["distances", "dist", "A5-Distance_final", "locations"])
    if title == "locations":
        tables[title] = [
            ["location", "x", "y"],
            *([r, *p] for r, p in zip(rooms, points.tolist(), strict=True)),
        ]
    else:
        tables[title] = as_matrix(rng, rooms, distances, nameless=True)
    extras = {
        "chosen": [["facility", "location"], *map(list, zip(names, rooms, strict=False))],
        "sizes": [["Osasto", "Koko"], *([name, rng.randrange(1, 300)] for name in names)],
        "shapes": [
            ["id", "width", "length"],
            *([x, rng.randint(1, 9), rng.randint(1, 9)] for x in names),
        ],
        "remarks": [["Counted in May"], ["by", "the planners"]],
    }
    tables |= dict(rng.sample(list(extras.items()), rng.randrange(3)))
    for rows in tables.values():
        rows[:0] = [["Plant 2"], []] * (rng.random() < 0.2)

    if rng.random() < 0.15:
        book = openpyxl.Workbook()
        for name, rows in tables.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append([cell if cell != "" else None for cell in row])
        book.save(folder := folder / "plant.xlsx")
    else:
        for name, rows in tables.items():
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, delimiter=rng.choice(",;\t")).writerows(rows)
    return folder, names, flows, distances


def is_read(seed, folder):
    folder.mkdir()
    path, names, flows, distances = dress(seed, folder)
    try:
        with warnings.catch_warnings(action="ignore"):
            instance = mq.load(path)
    except ValueError as error:
        assert str(folder) in str(error), seed
        return False
    assert instance.objectives == ("parts",), seed
    assert sorted(instance.facilities) == sorted(names), seed
    order = [instance.facilities.index(name) for name in names]
    assert instance.flows[0][np.ix_(order, order)].tolist() == flows, seed
    assert instance.distances.tolist() == distances, seed
    return True


@pytest.mark.parametrize(("first", "wide"), [(0, 24), (300, 1)])
def test_it_is_never_read_differently_and_seldom_refused(tmp_path, first, wide, monkeypatch):
    monkeypatch.setattr("maqap_deap.formats.rows.WIDE", wide)  # so that small rows are arrays too
    assert (
        np.mean([is_read(seed, tmp_path / str(seed)) for seed in range(first, first + 300)]) > 0.8
    )
