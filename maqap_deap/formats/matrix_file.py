"""The text format of QAPLIB and of the mQAP benchmarks: a header, then square matrices."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._support.compiled import Array
from .._support.files import check_version, read_text, write_atomically
from ..engine.problem import MAX_OBJECTIVES
from ..qap.instance import Instance, check_size
from .reading_report import Reading, Used, total_of

_VERSION = 1
_BOUND = "benchmark files give the optimum or a bound there"
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_NOT_NUMERIC = re.compile(r"[^0-9eE+\-.\s]")


def read_matrices(path: Path, flows_first: bool | None, reading: Reading) -> Instance:
    # Check the header first, so that a huge file is refused before it is read.
    _header(path, _lines(read_text(path, limit=2**20)), Reading())
    lines = _lines(read_text(path))
    n, m, rows = _header(path, lines, reading)
    count = sum(map(len, rows.values()))
    for number, line in lines:
        rows[number] = _numbers(path, number, line)
        count += len(rows[number])
        if count > (MAX_OBJECTIVES + 1) * n * n + 1:
            raise ValueError(
                f"{path}, line {number}: more numbers than {n} locations and the limit of "
                f"{MAX_OBJECTIVES} objectives allow"
            )
    if count % (n * n) == 1 and count > 2 * n * n and len(rows[max(rows)]) == 1:
        reading.leave_out(f"The last number, {rows.pop(max(rows))[0]:.15g},", _BOUND)
    _check_shape(path, n, m, {number: len(row) for number, row in rows.items()})
    matrices = np.concatenate(list(rows.values())).reshape(-1, n, n)
    if flows_first is None and m is None and len(matrices) == 2 and _look_exchanged(*matrices):
        reading.guess(
            f"{path}: the first matrix is taken for the distances, but looks like flows, and the "
            "second like distances. If so, the costs are right but each layout is inverted: add "
            "--flows-first, or flows_first=True",
            loud=True,
        )
    place = len(matrices) - 1 if flows_first else 0
    for k, matrix in enumerate(matrices):
        role = "distances" if k == place else "flows"
        reading.used.append(Used(f"matrix {k + 1}", role, "matrix", f"{n} x {n}", total_of(matrix)))
    name = path.stem if path.suffix.lower() in (".dat", ".txt") else path.name
    try:
        return Instance(matrices[place], np.delete(matrices, place, axis=0), name=name)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _look_exchanged(first: Array, second: Array) -> bool:
    """Whether the first matrix looks like flows, and the second like distances.

    Distances are above 0 and obey the triangle inequality. Flows are often 0, and need not obey it.
    """
    apart = ~np.eye(len(first), dtype=bool)
    if (second[apart] <= 0).any():
        return False
    return (first[apart] <= 0).mean() > 0.2 or (_is_metric(second) and not _is_metric(first))


def _is_metric(matrix: Array) -> bool:
    corner = matrix[:60, :60]  # a sample is enough; the test allows for rounding
    return bool((corner[:, None] <= 1.05 * (corner[:, :, None] + corner) + 1).all())


def write_matrices(instance: Instance, path: Path) -> None:
    size = f"facilities = {instance.n_locations} objectives = {instance.n_objectives}"
    blocks = [
        "\n".join(" ".join(map(str, row)) for row in matrix.tolist())
        for matrix in (instance.distances, *instance.flows)
    ]
    write_atomically(path, f"{size} maqap_format = {_VERSION}\n" + "\n\n".join(blocks) + "\n")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that is not blank or a comment, with its number."""
    for number, line in enumerate(text.split("\n"), 1):
        if content := line.partition("#")[0].replace("\N{MINUS SIGN}", "-").strip():
            yield number, content


def _header(
    path: Path, lines: Iterator[tuple[int, str]], reading: Reading
) -> tuple[int, int | None, dict[int, Array]]:
    """The number of locations, that of objectives if stated, and any entries on the same line."""
    number, line = next(lines, (0, ""))
    if not line:
        raise ValueError(f"{path} is empty")

    def field(name: str) -> int | None:
        match = re.search(rf"\b{name}\s*[:=]?\s*(\d{{1,18}})\b", line, re.IGNORECASE)
        return int(match[1]) if match else None

    n, m, rows = field("facilities"), field("objectives"), {}
    check_version(path, field("maqap_format") or _VERSION, _VERSION)
    if n is None:
        size, *rest = line.split()
        if not re.fullmatch(r"[0-9]{1,18}", size):
            raise ValueError(
                f"{path}, line {number}: expected the number of locations, or "
                f"'facilities = N objectives = M', not {line[:40]!r}"
            )
        n, entries = int(size), _numbers(path, number, " ".join(rest))
        if len(entries) > 2:
            rows[number] = entries
        elif rest:
            reading.leave_out(f"The rest of the header, {' '.join(rest)},", _BOUND)
    try:
        check_size(n, 1 if m is None else m)
    except ValueError as error:
        raise ValueError(f"{path}, line {number}: {error}") from None
    return n, m, rows


def _numbers(path: Path, number: int, line: str) -> Array:
    try:
        if _NOT_NUMERIC.search(line):  # float() would take "nan" and "1_0"
            raise ValueError
        return np.array(line.split(), float)
    except ValueError:
        word = next(word for word in line.split() if not _NUMBER.fullmatch(word))
        hint = "; separate with spaces, and write decimals with a point" if "," in word else ""
        raise ValueError(f"{path}, line {number}: {word[:40]!r} is not a number{hint}") from None


def _check_shape(path: Path, n: int, m: int | None, widths: dict[int, int]) -> None:
    count = sum(widths.values())
    expected = n * n * (max(2, round(count / (n * n))) if m is None else m + 1)
    # If the first matrix has one row on each line, a line of another length shows the fault.
    unwrapped = list(widths.values())[:n] == [n] * n
    odd = [number for number, width in widths.items() if width != n]
    mostly_rows = unwrapped or len(odd) < len(widths) / 2
    if count == expected and not (unwrapped and max(widths.values()) > n and m is None):
        return
    if odd and mostly_rows:
        ends_early = odd == [max(widths)] and count < expected
        cause = "the file is truncated" if ends_early else f"every matrix must be {n} x {n}"
        raise ValueError(f"{path}, line {odd[0]}: {widths[odd[0]]} numbers, not {n}; {cause}")
    raise ValueError(
        f"{path} ends at line {max(widths, default=1)} with {count:,} numbers, but "
        f"{expected // (n * n)} matrices of {n} x {n} have {expected:,}; "
        + ("the file is truncated" if count < expected else "there are numbers left over")
    )
