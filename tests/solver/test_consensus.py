"""Subsets of the specimens, and the modes of their fits."""

import numpy as np
import pytest

from madnmf_widgets.solver import consensus
from madnmf_widgets.solver.resampling import subset
from madnmf_widgets.solver.rows import angles, sum_to_one

EDGES = np.linspace(0, 7, 41)


def bells(*modes):
    return sum_to_one(np.exp(-2 * (EDGES[1:] - np.array(modes)[:, None]) ** 2))


def test_a_specimen_keeps_its_subsets_when_another_is_left_out():
    P = np.random.default_rng(0).dirichlet([1, 1, 1], 60) @ bells(2, 4, 6)
    for number in range(6):
        whole, fewer = ({*map(bytes, subset(rows, EDGES, number, 99))} for rows in (P, P[:0:-1]))
        assert len(whole) == 40
        assert len(whole - fewer) <= 1


def test_tempering_makes_that_share_count_at_any_scale():
    for scale in (0.1, 10):
        weights = consensus.tempered(scale * np.arange(20.0), 0.5)
        assert 1 / (weights @ weights) == pytest.approx(10)


def test_the_answer_is_one_group_and_not_the_mean_of_two():
    first, second = bells(1, 2, 5), bells(1.5, 4.5, 6)
    fits, weights = np.array([first, first[::-1], first, second, second[::-1]]), np.full(5, 0.2)
    answer = consensus.mode(fits, weights)[0]
    ((rival, support),) = consensus.other_modes(answer, fits, weights)
    assert max(angles(answer, first).max(), angles(rival, second).max()) < 0.5
    assert support == pytest.approx(0.4, abs=0.02)
