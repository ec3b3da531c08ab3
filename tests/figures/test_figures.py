import json

import numpy as np
import pytest

from madnmf_widgets import Dataset, InputError, error_study, parameter_map, plot, suggest_k, unmix
from madnmf_widgets.figures.catalogue import views
from madnmf_widgets.figures.theme import to_json


@pytest.mark.parametrize("phi", [False, True])
def test_every_view_draws(core, result, phi):
    swept = unmix(core.data, 4, method="mad")
    subjects = [
        (result, core),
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
            assert plot(subject, name, truth=truth, phi=phi).layout.title.text


def test_uneven_classes_are_drawn_as_density():
    figure = plot(Dataset([[1, 3, 1]], edges=[1, 2, 16, 32]), "distributions")
    np.testing.assert_allclose(figure.data[1].y, 20)


def test_the_truth_takes_its_estimates_colour_and_the_axes_stand_still(core):
    weak, strong = (
        plot(unmix(core.data, 3, method="mad", lam=lam), truth=core) for lam in (0.1, 2)
    )
    colours = [trace.line.color for trace in weak.data]
    assert colours[:3] == colours[3:]
    assert (weak.layout.xaxis, weak.layout.yaxis) == (strong.layout.xaxis, strong.layout.yaxis)


def test_names_stay_text(core):
    data = Dataset(core.data.values, core.data.sizes, names=["<b>x</b>%{y}", *core.data.names[1:]])
    for name, build in views(unmix(data, 3), specimen=data.names[0]).items():
        assert "<b>x" not in to_json(build()), name


def test_an_unknown_view_lists_the_choices(result):
    with pytest.raises(InputError, match="'end_members', 'abundances'"):
        plot(result, "pie")
