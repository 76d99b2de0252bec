from maqap_deap.formats.scores_file import read_scores


def test_a_direction_is_read_as_any_program_saves_it(tmp_path):
    flags = ["True", "TRUE", "1", "False", "0"]
    rows = [f"i{place},{name},7,{flag}\n" for place, flag in enumerate(flags) for name in "ab"]
    (tmp_path / "scores.csv").write_text("instance,algorithm,best,maximise\n" + "".join(rows))
    scores, _ = read_scores(tmp_path / "scores.csv", "best", None)
    assert scores["maximise"].tolist() == [True] * 6 + [False] * 4
