import math

import pytest

import maqap_deap as mq
from maqap_deap._support.digits import format_apart


@pytest.mark.parametrize(
    ("numbers", "texts"),
    [
        ([1 / 7000, 1 / 7300], ["0.0001429", "0.0001370"]),
        ([1.000001, 1.000002, 5], ["1.000001", "1.000002", "5"]),
        ([123456.2, 123456.4], ["123,456.2", "123,456.4"]),
        ([123456.2, 999.96, 12.5, 0], ["123,456", "1,000", "12.5", "0"]),
        ([-123456.2, -999.96], ["-123,456", "-1,000"]),
        ([0.1 + 0.2, 0.3], ["0.3", "0.3"]),
        ([-2.00001e-9, -2.00002e-9, math.inf], ["-2.00001e-09", "-2.00002e-09", "inf"]),
    ],
)
def test_numbers_get_the_digits_that_tell_them_apart(numbers, texts):
    assert format_apart(numbers) == texts


def test_a_study_prints_close_scores_apart(tmp_path, inline_workers):
    programs = {"near": lambda: 0.00014000001, "far": lambda: 0.00014000002}
    with pytest.warns(UserWarning, match="same result"):
        study = mq.compare(programs, maximise=False, runs=4, out=tmp_path)
    assert "0.00014000001 against 0.00014000002" in study.verdict()
    tables = [(tmp_path / name).read_text() for name in ("ranking.tex", "means.tex")]
    for text in (repr(study).partition("\n\n")[0], *tables):
        assert "0.00014000001" in text
        assert "0.00014000002" in text
