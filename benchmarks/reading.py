"""Two large tables, read by us and by pandas."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import one_thread  # noqa: F401

# isort: split
import numpy as np
import pandas as pd

import maqap_deap as mq

# Linux's own figure, as a child's ru_maxrss starts at its parent's size.
PEAK = (
    "import sys, maqap_deap as mq; mq.load(sys.argv[1]);"
    "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
)


def tables(n: int, decimals: int) -> dict[str, pd.DataFrame]:
    rng, made = np.random.default_rng(0), {}
    for table, word in (("distances", "Slot"), ("picks", "Item")):
        amounts = ((1 + 200 * rng.random((n, n))) * (1 - np.eye(n))).round(decimals)
        names = [f"{word} {i}" for i in range(n)]
        made[table] = pd.DataFrame(amounts if decimals else amounts.astype(int), names, names)
    return made


def seconds(read: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        read()
        times.append(time.perf_counter() - start)
    return min(times)


def csv_files(folder: Path, n: int, decimals: int) -> dict:
    for name, table in tables(n, decimals).items():
        table.to_csv(folder / f"{name}.csv")
    theirs = seconds(lambda: [pd.read_csv(file, index_col=0) for file in folder.glob("*.csv")], 3)
    peak = subprocess.check_output([sys.executable, "-c", PEAK, folder])
    ours = seconds(lambda: mq.load(folder), 2)
    return {
        "form": f"CSV, {decimals} decimals",
        "ours": ours,
        "pandas": theirs,
        "MB": int(peak) / 977,
    }


def workbook(folder: Path, n: int) -> dict:
    with pd.ExcelWriter(path := folder / "site.xlsx") as book:
        for name, table in tables(n, 2).items():
            table.to_excel(book, sheet_name=name)
    theirs = seconds(lambda: pd.read_excel(path, None, index_col=0), 1)
    return {"form": "workbook", "ours": seconds(lambda: mq.load(path), 1), "pandas": theirs}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=1000)
    parser.add_argument("--decimals", type=int, nargs="+", default=[0, 2, 12])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        rows = [csv_files(Path(folder), options.size, decimals) for decimals in options.decimals]
        table = pd.DataFrame([*rows, workbook(Path(folder), options.size)])
    print(table.assign(ratio=table["ours"] / table["pandas"]).round(2).to_string(index=False))


if __name__ == "__main__":
    main()
