import json
from dataclasses import replace

import numpy as np
import pytest

from madnmf_widgets import Dataset, InputError, error_study, parameter_map, plot, suggest_k, unmix
from madnmf_widgets.figures.catalogue import views
from madnmf_widgets.figures.theme import to_json


@pytest.mark.parametrize("phi", [False, True])
def test_every_view_draws(core, result, survey, phi):
    swept = unmix(core.data, 4, method="mad")
    subjects = [
        (result, core),
        (survey.with_proxy("EM1").with_proxy("EM2", "EM3"), None),
        (swept, core),
        ([swept, unmix(core.data, 4, method="analysize")], None),
        (unmix(core.data.values, 2), None),
        (suggest_k(core.data, max_k=3), None),
        (parameter_map(core, 3, lams=[1, 99], alphas=[5, 50]), None),
        (error_study("two", levels=[0.01], draws=1, methods="analysize"), None),
    ]
    for subject, truth in subjects:
        for name, build in views(subject, truth, phi).items():
            assert json.loads(to_json(build()))["data"], name
            if name != "summary":  # it would unmix at every K
                assert plot(subject, name, truth=truth, phi=phi).layout.title.text


def test_uneven_classes_are_drawn_as_density():
    figure = plot(Dataset([[1, 3, 1]], edges=[1, 2, 16, 32]), "distributions")
    np.testing.assert_allclose(figure.data[1].y, 20)


@pytest.mark.parametrize(
    ("phi", "limits"), [(False, [1, 3.90625, 62.5, 256]), (True, [9.966, 8, 4, 1.966])]
)
def test_size_axes_shade_clay_silt_and_sand(phi, limits):
    data = Dataset([[1, 1, 1, 1]], edges=[1, 4, 16, 64, 256])
    strips = plot(data, "distributions", phi=phi).layout.shapes
    assert [strip.label.text for strip in strips] == ["clay", "silt", "sand"]
    np.testing.assert_allclose([*(strip.x0 for strip in strips), strips[-1].x1], limits, atol=1e-3)


def test_the_truth_takes_its_estimates_colour_and_the_axes_stand_still(core):
    weak, strong = (
        plot(unmix(core.data, 3, method="mad", lam=lam), truth=core) for lam in (0.1, 2)
    )
    colours = [trace.line.color for trace in weak.data]
    assert colours[1:4] == colours[4:]  # after the specimens
    assert (weak.layout.xaxis, weak.layout.yaxis) == (strong.layout.xaxis, strong.layout.yaxis)


def test_names_stay_text(survey):
    markup = "<b>x</b>%{y}"
    metadata = survey.data.metadata.replace("A", markup)
    metadata = metadata.rename(columns={"core": markup, "depth_cm": f"{markup} depth"})
    metadata[f"{markup} carbon"] = np.linspace(0, 1, len(metadata))
    roles = {"metadata": metadata, "group": markup, "depth": f"{markup} depth"}
    names = [markup, *survey.data.names[1:]]
    data = Dataset(survey.data.values, survey.data.sizes, names=names, **roles)
    result = unmix(data, 3).rename({"EM1": markup}).with_proxy(markup, "EM2")
    for by in (markup, f"{markup} carbon"):
        for name, build in views(result, specimen=markup, by=by).items():
            drawn = to_json(build())
            assert "<b>x" not in drawn, name
            assert "gt;%{y}" not in drawn, name


def test_views_draw_without_bounds_and_plot_adds_them(survey):
    result = survey.with_proxy("EM1")
    before = [str(build()) for build in views(result).values()]
    assert any(trace.fill == "toself" for trace in plot(result).data)
    assert [str(build()) for build in views(result).values()] == before


@pytest.mark.parametrize(
    ("view", "mend"), [("map", "latitude"), ("proxy", "with_proxy"), ("comparison", "by=")]
)
def test_a_view_says_what_it_needs(result, view, mend):
    with pytest.raises(InputError, match=mend):
        plot(result, view)


def test_the_plane_takes_a_column_and_a_face(survey, result):
    assert "till" in [trace.name for trace in plot(survey, "plane", by="unit").data]
    four = unmix(result.data, 4)
    assert plot(four, "tetrahedron").data[0].type == "scatter3d"
    assert "tetrahedron" not in views(result)
    with pytest.raises(InputError, match="A face is three"):
        plot(four, "plane", face=["EM1", "EM2"])


def test_an_unknown_view_lists_the_choices(result):
    with pytest.raises(InputError, match="'end_members', 'abundances'"):
        plot(result, "pie")


def test_ages_get_room_beside_their_title(result):
    metadata = result.data.metadata.assign(age=1000 * result.data.depths)
    dated = Dataset(result.data.values, edges=result.data.edges, metadata=metadata, depth="age")
    margins = [
        views(own)["summary"]()["layout"]["margin"]["l"]
        for own in (result, replace(result, data=dated))
    ]
    assert margins[1] >= margins[0] + 14  # two more digits
