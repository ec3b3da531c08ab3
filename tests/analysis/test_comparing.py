import io
import pickle

import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, InputError, bounds, compare, plot, read, save, unmix
from madnmf_widgets.analysis.others import sorted_files

SHUFFLED = {"EM3": "A", "EM1": "B", "EM2": "C"}


@pytest.fixture(scope="module")
def tables(result):
    """The result's own tables, as another program might name and order them."""
    curves = result.end_members.loc[list(SHUFFLED)].rename(index=SHUFFLED)
    return curves, result.abundances[list(SHUFFLED)].rename(columns=SHUFFLED)


def assert_same(table, *columns):
    assert list(table["match"]) == ["B", "C", "A"]
    for name, value in {"angle": 0, "r": 1, "difference": 0}.items():
        np.testing.assert_allclose(table[name], value if name in columns else np.nan, atol=1e-3)
    assert table["agree"].all()


def test_the_measures_are_the_angle_the_correlation_and_the_mean_difference(core, result):
    table = compare(result, core)
    assert table["angle"].mean() == pytest.approx(core.score(result)["MAEM"])
    for name, row in table.iterrows():
        ours, theirs = result.abundances[name], core.abundances[row["match"]]
        assert row["r"] == pytest.approx(ours.corr(theirs))
        assert row["difference"] == pytest.approx((ours - theirs).abs().mean())


def test_either_table_will_do_and_what_cannot_be_told_is_nan(result, tables):
    curves, shares = tables
    assert_same(compare(result, end_members=curves), "angle")
    assert_same(compare(result, abundances=shares), "r", "difference")
    both = compare(result, end_members=curves, abundances=shares[["C", "B", "A"]])
    assert_same(both, "angle", "r", "difference")


@pytest.mark.parametrize(
    "laid_out",
    [
        lambda table: 100 * table.iloc[::-1],
        lambda table: table.T,
        lambda table: table.reset_index(),
        lambda table: table.reset_index(drop=True),
        lambda table: table.rename(index=int),
        lambda table: table.assign(depth_cm=np.arange(len(table)), carbon=0.004, core="x"),
        lambda table: io.StringIO((100 * table).to_csv(sep=";", decimal=",")),
        lambda table: io.StringIO(table.to_csv(index_label="")),
    ],
)
def test_abundances_are_found_in_any_layout(result, tables, laid_out):
    assert_same(compare(result, abundances=laid_out(tables[1])), "r", "difference")


@pytest.mark.parametrize(
    "laid_out",
    [
        lambda table: table.T,
        lambda table: table.reset_index(),
        lambda table: table.T.reset_index(),
        lambda table: io.StringIO(table.to_csv()),
    ],
)
def test_end_members_are_found_in_any_layout(result, tables, laid_out):
    assert_same(compare(result, end_members=laid_out(tables[0])), "angle")


def test_depths_stand_in_for_names_and_are_not_taken_for_them(result, tables):
    shares = tables[1].set_axis(pd.Index(result.data.depths, name="Depth (cm)")).iloc[::-1]
    table = compare(result, abundances=shares)
    assert_same(table, "r", "difference")
    assert "by Depth (cm)" in table.attrs["notes"][0]
    with pytest.raises(InputError, match="cannot be matched"):
        compare(result, abundances=shares.set_axis(shares.index + 0.3))


def test_one_workbook_may_hold_both_tables(result, tables, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "theirs.xlsx") as book:
        tables[1].to_excel(book, sheet_name="Scores")
        tables[0].to_excel(book, sheet_name="Loadings")
    assert_same(compare(result, **sorted_files(result, [path])), "angle", "r", "difference")


def test_wider_classes_make_no_false_angle(result, tables):
    coarse = Dataset(tables[0], edges=result.data.edges, names=tables[0].index).rebin("1 phi")
    table = compare(result, end_members=coarse)
    assert table["angle"].max() < 0.5
    assert "rebinned" in table.attrs["notes"][0]


def test_what_is_not_matched_is_named(result, tables):
    shares = tables[1].rename(index={"3": "stray"})
    table = compare(result, end_members=tables[0].iloc[:2], abundances=shares)
    assert table["match"].isna().tolist() == [False, True, False]
    np.testing.assert_allclose(table["r"].dropna(), 1)
    for words in ("lacks 1 specimen: 3.", "has 1 specimen: stray.", "to pair with EM2."):
        assert words in " ".join(table.attrs["notes"])
        assert words in repr(table)
    assert table.attrs["summary"].endswith("EM2 (no match) depends on the analysis.")
    fewer = compare(unmix(result.data, 2, method="analysize"), result)
    assert "nothing here matches the other's EM" in fewer.attrs["summary"]


def test_the_sentence_tells_shape_from_trend(result, tables):
    curves, shares = (table.copy() for table in tables)
    curves.loc["A"] = np.roll(curves.loc["A"], 2)
    shares["B"] = shares["B"].to_numpy()[::-1]
    sentence = compare(result, end_members=curves, abundances=shares).attrs["summary"]
    assert sentence.startswith("The other analysis also has EM2 (curves within 1°")
    assert "the ups and downs of EM3 (r ≥ 0.99), whose shape differs by" in sentence
    assert "; EM1 (0° apart, r = " in sentence


def test_bad_input_names_its_cause(result, tables):
    curves, shares = tables
    for given, words in [
        ({}, "either another result"),
        ({"other": shares}, "abundances=table"),
        ({"other": "emma"}, "must be one of"),
        ({"abundances": shares.rename(index="x{}".format)}, "none of the specimens"),
        ({"abundances": shares.to_numpy()[:5]}, "5 rows and no names"),
        ({"abundances": shares - 0.5}, "not abundances"),
        ({"abundances": pd.DataFrame()}, "empty"),
        ({"abundances": "absent.csv"}, "Cannot open"),
        ({"end_members": curves, "abundances": shares[["A", "B"]]}, "abundances of 2"),
    ]:
        with pytest.raises(InputError, match=words):
            compare(result, **given)


def test_our_own_saved_tables_are_told_apart_and_read_back(result, tmp_path):
    save(result, tmp_path / "a.csv")
    files = sorted_files(result, [tmp_path / "a.abundances.csv", tmp_path / "a.csv"])
    assert list(files) == ["abundances", "end_members"]
    table = compare(result, **files)
    assert table[["angle", "difference"]].max(axis=None) < 1e-3
    with pytest.raises(InputError, match="Two files seem to hold end members"):
        sorted_files(result, [tmp_path / "a.csv"] * 2)


def test_the_table_is_drawn_with_each_pair_in_one_colour(result, tables):
    table = compare(result, end_members=tables[0], abundances=tables[1])
    for subject in (table, pickle.loads(pickle.dumps(table))):
        curves = plot(subject, "end_members").data[1:]
        assert [trace.line.color for trace in curves[:3]] == [
            curves[k].line.color for k in (5, 3, 4)
        ]
    ours, theirs = plot(table, "abundances").data[:2]
    np.testing.assert_allclose(ours.x, theirs.x)
    assert (ours.line.dash, theirs.line.dash) == (None, "dot")
    other = unmix(result.data, 4, method="analysize")
    assert len(plot([result, other], "end_members").data) == 1 + 4 + 3
    assert len(plot([result, other, other], "end_members").data) == 1 + 4 + 4 + 3


def test_emmageos_result_and_published_abundances_work_as_they_are(outside):
    lake = unmix(read(outside / "measured/lake_core.csv"), 5, method="analysize")
    emmageo = {
        name: outside / f"emmageo/lake_core.{name}.csv" for name in ("end_members", "abundances")
    }
    published = {"abundances": outside / "measured/lake_core.published_abundances.csv"}
    for files in (emmageo, published):
        table = compare(lake, **files)
        assert table["r"].median() > 0.8
        assert not table.attrs["notes"]


def test_a_rival_is_named_by_its_place_and_drawn_where_it_differs(rivalled):
    (rival,) = bounds(rivalled).rivals
    table = compare(rivalled, rival)
    assert table.attrs["summary"].startswith("The second answer")
    assert compare(rival, rivalled).attrs["summary"].startswith("The first answer")
    dotted = [trace for trace in plot(rivalled).data if trace.line.dash == "dot"]
    assert len(dotted) == (table["angle"] >= 10).sum() > 0
