import io

import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, InputError

nan = np.nan
BACON = "depth\tmin\tmax\tmedian\tmean\n0\t-60\t-40\t-50\t-50\n50\t800\t1100\t950\t955\n"
CLAM = "depth\tmin95%\tmax95%\tbest\taccrate\n0\t-60\t-40\t-50\t20\n50\t800\t1100\t950\tNA\n"


def core(depths=(10, 20, 30, 40), heading="Depth (cm)", names=None, **columns):
    metadata = pd.DataFrame({heading: depths} | columns)
    group = "Core" if "Core" in columns else None
    names = names or [f"S{i + 1}" for i in range(len(metadata))]
    values = np.ones((len(metadata), 2))
    return Dataset(values, names=names, metadata=metadata, depth=heading, group=group)


def joined(data, table, column, **options):
    return pytest.approx(data.join(table, **options).metadata[column].tolist(), nan_ok=True)


def test_names_match_before_depths_and_the_original_is_untouched():
    data = core()
    table = {"Sample": ["s3", "S1", "S9"], "Depth (cm)": [30, 10, 90], "TOC": [3, 1, 9]}
    copy = data.join(table)
    assert copy.metadata["TOC"].tolist() == pytest.approx([1, nan, 3, nan], nan_ok=True)
    assert "2 specimens got no value" in copy.notes[-1]
    assert "No specimen is named S9" in copy.notes[-1]
    assert list(data.metadata) == ["Depth (cm)"]
    assert (copy.values == data.values).all()


def test_an_index_of_names_is_matched():
    assert joined(core(), pd.Series({"S2": 5.0}, name="Zr"), "Zr") == [nan, 5, nan, nan]


def test_row_numbers_are_not_taken_for_the_names_of_numbered_specimens():
    table = pd.DataFrame({"": [1, 2], "depth": [0, 40], "x": [0, 4]})
    numbered = core(names=[1, 2, 3, 4])
    assert joined(numbered, table, "x") == [1, 2, 3, 4]
    assert list(numbered.join(table.rename(columns={"": "ID"})).metadata) == ["Depth (cm)", "x"]
    named = {"Sample": [4, 2], "depth": [40, 20], "x": [8, 6]}
    assert joined(numbered, named, "x") == [nan, 6, nan, 8]


def test_a_sparse_series_is_interpolated_and_never_extrapolated():
    table = {"depth": [35, 15, 25], "x": [7, 1, nan]}
    assert joined(core(), table, "x") == [nan, 2.5, 5.5, nan]
    assert "2 specimens got no value: S1, S4." in core().join(table).notes[-1]


@pytest.mark.parametrize(
    ("depths", "half"), [(["9-11", "19-21", "29-31"], 1), ([10, 20, 30], 5)], ids=["cut", "point"]
)
def test_a_dense_series_is_averaged_over_each_interval(depths, half):
    z = np.arange(0.05, 40, 0.1)
    counts = np.random.default_rng(0).normal(size=len(z))
    means = [counts[abs(z - middle) < half].mean() for middle in (10, 20, 30)]
    assert joined(core(depths), {"Depth (mm)": 10 * z, "Ti": counts}, "Ti") == means


def test_no_line_is_drawn_across_a_gap_in_a_scan():
    z = np.r_[0:14:0.5, 26:50:0.5]
    assert joined(core(), {"depth": z, "Ti": np.ones(len(z))}, "Ti") == [1, nan, 1, 1]


def test_units_go_to_the_specimens_that_lie_in_them():
    table = {"Top (cm)": [0, 25], "Base (cm)": [25, 35], "Unit": ["Gyttja", "Sand"]}
    units = core().join(table).metadata["Unit"]
    assert units.fillna("").tolist() == ["Gyttja", "Gyttja", "Sand", ""]


def test_each_core_takes_its_own_rows_or_its_own_table():
    data = core([10, 20, 10, 20], Core=[*"AABB"])
    both = {"core": [*"BBAA"], "depth": [0, 40, 0, 40], "age": [0, 800, 0, 400]}
    assert joined(data, both, "age") == [100, 200, 200, 400]
    first = data.join({"depth": [0, 40], "age": [0, 400]}, "A")
    assert joined(first, {"depth": [0, 40], "age": [0, 800]}, "age", group="B") == [
        *(100, 200, 200, 400)
    ]
    with pytest.raises(InputError, match="does not say whose depths"):
        data.join({"depth": [0, 40], "age": [0, 400]})


@pytest.mark.parametrize(("text", "low"), [(BACON, "min"), (CLAM, "min95%")], ids=["Bacon", "clam"])
@pytest.mark.parametrize(
    "data", [core(), core([0.1, 0.2, 0.3, 0.4], "Depth (m)")], ids=["cm", "metres"]
)
def test_an_age_model_gives_every_specimen_an_age_and_its_range(data, text, low):
    dated = data.join(io.StringIO(text)).with_depth("Age (yr BP)")
    assert dated.depths.tolist() == pytest.approx([150, 350, 550, 750])
    assert dated.metadata[low].tolist() == pytest.approx([112, 284, 456, 628])


def test_a_dated_core_still_joins_by_depth_and_also_by_age():
    dated = core().join(io.StringIO(BACON)).with_depth("Age (yr BP)")
    assert joined(dated, {"depth": [0, 40], "x": [0, 4]}, "x") == [1, 2, 3, 4]
    assert joined(dated, {"Age (ka)": [0, 1], "x": [0, 100]}, "x") == [15, 35, 55, 75]
    assert joined(dated, {"Year AD": [1950, 950], "x": [0, 100]}, "x") == [15, 35, 55, 75]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"depth": [0, 0.5], "x": [1, 2]}, "different units"),
        ({"depth": [0, 500], "x": [1, 2]}, "different units"),
        ({"Depth (cm)": [100, 200], "x": [1, 2]}, "no specimen lies among them"),
        ({"depth": [0, 20, 50], "age": [0, 900, 700]}, "reverse: 900 at depth 20, but 700 at 50"),
        ({"Sample": ["X1", "X2"], "x": [1, 2]}, "matches nothing"),
        ({"depth": [0, 50], "x": [nan, nan]}, "No specimen gets a value"),
        ({"depth": [0, 50], "x": [1]}, "do not make a table"),
        (pd.DataFrame(), "empty"),
        (3, "not 3"),
    ],
)
def test_a_table_that_cannot_be_joined_is_refused_with_the_cause(table, cause):
    with pytest.raises(InputError, match=cause):
        core().join(table)


def test_a_heading_that_may_state_the_wrong_unit_is_queried():
    table = {"Core": ["A", "A"], "Depth (cm)": [0, 500], "x": [1, 2]}
    note = core().join(table).notes[-1]
    assert "check the table's unit" in note
    assert "no value" not in note


def test_a_column_is_never_overwritten():
    copy = core(TOC=[1, 2, 3, 4]).join({"depth": [0, 40], "TOC": [9, 9]})
    assert copy.metadata["TOC"].tolist() == [1, 2, 3, 4]
    assert copy.metadata["TOC (2)"].tolist() == [9] * 4


def test_a_file_is_read_as_a_laboratory_wrote_it_and_its_edit_replays(tmp_path):
    path = tmp_path / "Dichte.csv"
    path.write_text("Kern 7\n\nTiefe;TOC\nm;%\n0;0,5\n0,1;1,5\n0,2;<LOD\n0,3;3,5\n0,4;4,5\n")
    copy = core().join(path)
    assert copy.metadata["TOC (%)"].tolist() == pytest.approx([1.5, 2.5, 3.5, 4.5])
    assert "<LOD counted as blank" in copy.notes[-1]
    ((edit, arguments),) = copy.edits
    pd.testing.assert_frame_equal(getattr(copy.unedited, edit)(*arguments).metadata, copy.metadata)
