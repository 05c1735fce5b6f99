import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import eigenscope
from support.reports import said, window_report
from support.study_tables import column_of, example_files, noise, study, xvg

MEANS = {"wt": (1.507, 1.513, 1.619), "mut": (1.9, 1.85, 1.97)}


def reported(cli, *words):
    done = cli("analyze", "-f", *words, "-report")
    assert done.status == 0, done.stderr
    return json.loads(Path("report.json").read_text()), done


def test_the_report_of_the_example_has_scipys_numbers_for_each_quantity(cli):
    report, done = reported(cli, *example_files("rmsd", "gyrate", "rmsf"), "-sets", "RMSD,Rg,RMSF")
    assert "grouped as wt: rep1, rep2, rep3; K8A: rep1, rep2, rep3" in done.stderr
    assert [(each["name"], each["quantity"], each["runs"]) for each in report["systems"]] == [
        (name, quantity, 3) for quantity in ("RMSD", "Rg") for name in ("wt", "K8A")
    ]
    for name, difference, wt in zip(
        ("rmsd", "gyrate"), report["differences"], report["systems"][::2], strict=True
    ):
        a, b = np.reshape([column_of(path).mean() for path in example_files(name)], (2, 3))
        test = stats.ttest_ind(b, a, equal_var=False)
        assert list(difference) == ["a", "b", "quantity", "difference", "interval95", "p"]
        assert list(wt) == ["name", "quantity", "runs", "mean", "error", "interval95", "consistent"]
        assert (difference["a"], difference["b"]) == ("wt", "K8A")
        assert_allclose([difference["difference"], difference["p"]], [b.mean() - a.mean(), test.pvalue])
        assert_allclose(difference["interval95"], test.confidence_interval())
        assert_allclose([wt["mean"], wt["error"]], [a.mean(), stats.sem(a)])


def test_replicas_that_disagree_beyond_their_errors_are_a_warning_everywhere(cli, tmp_path):
    files = study(tmp_path, {"wt": MEANS["wt"], "mut": (1.7, 1.701, 1.699)}, deviation=0.06)
    report, done = reported(cli, *files)
    assert [each["consistent"] for each in report["systems"]] == [False, True]
    python = eigenscope.compare_systems(eigenscope.read_data(files))
    for text in (
        done.stderr,
        said(python),
        *(said(window_report(key, files)) for key in ("overview", "compare")),
    ):
        assert "The runs of wt disagree beyond their own errors" in text


@pytest.mark.parametrize(
    ("means", "sentence"),
    [
        (MEANS, "mut is higher than wt, by more than chance"),
        ({"wt": (1, 2, 3), "mut": (2, 3, 4)}, "3 runs each cannot tell them apart"),
        ({"wt": (1,), "mut": (9,)}, "With one run of each"),
        ({"wt": (1, 1.01, 1.02), "mut": (9,)}, "With one run of mut"),
    ],
)
def test_each_difference_has_its_sentence_and_one_run_has_no_p(cli, tmp_path, means, sentence):
    files = study(tmp_path, means)
    headline = window_report("compare", files).headlines[0]
    assert headline.name == "mut − wt" and sentence in headline.detail
    (difference,) = reported(cli, *files)[0]["differences"]
    assert (difference["p"] is None) == ("one run" in sentence) == ("no p" in headline.value)


def test_given_systems_replace_the_guess_and_need_a_name_for_each_file(cli, tmp_path):
    files = [xvg(tmp_path / f"{name}.xvg", noise(mean, mean)) for mean, name in enumerate("abcd")]
    report, _ = reported(cli, *files, "-systems", "x", "y", "x", "y")
    assert_allclose([each["mean"] for each in report["systems"]], [1, 2])
    assert (
        "-systems) needs one name for each file, 4 in all"
        in cli("analyze", "-f", *files, "-systems", "x").stderr
    )


def test_a_run_counts_once_whatever_its_length_and_not_at_all_if_left_out(tmp_path):
    files = [
        xvg(tmp_path / f"rep{k}.xvg", noise(k, k, size=size)) for k, size in ((1, 400), (2, 40), (9, 40))
    ]
    assert_allclose(eigenscope.compare_systems(eigenscope.read_data(files)).systems[0].mean, 4)
    kept = eigenscope.read_data(files, systems=["a"] * 3, omit=["a/rep9"])
    assert_allclose(eigenscope.compare_systems(kept).systems[0].mean, 1.5)


def test_copies_of_one_run_are_no_replicas(tmp_path):
    files = [xvg(tmp_path / f"rep{k}.xvg", noise(min(k, 2), min(k, 2))) for k in (1, 2, 3)]
    comparison = eigenscope.compare_systems(eigenscope.read_data(files))
    assert np.isnan(comparison.systems[0].error) and "hold the same values" in said(comparison)


def test_many_comparisons_are_counted_and_weaken_a_marginal_verdict(tmp_path):
    means = {"a": (0, 1, 2), "b": (2.6, 3.6, 4.6), "c": (1, 2, 3)}  # a against b has p = 0.033
    report = window_report("compare", study(tmp_path, means))
    assert "3 comparisons are being made" in said(report) and "may be chance" in report.headlines[0].detail


def test_angles_on_both_sides_of_the_ends_differ_the_short_way_round(tmp_path):
    means = {"wt": (170, 174, 178), "mut": (182, 186, 190)}
    files = study(tmp_path, means, deviation=3, convert=lambda y: (y + 180) % 360 - 180, label="Phi (deg)")
    (difference,) = eigenscope.compare_systems(eigenscope.read_data(files)).differences
    expected = stats.ttest_ind(means["mut"], means["wt"], equal_var=False)
    assert_allclose([difference.difference, difference.p], [12, expected.pvalue], rtol=2e-3)


def test_curves_have_no_means_to_compare():
    with pytest.raises(eigenscope.InputError, match="RMSF is a curve"):
        window_report("compare", example_files("rmsf"))
