"""Every constant that is fitted to data with a known truth.

`python -m benchmarks calibrate` writes the tables in benchmarks/terms, and prints these from them.
A test fits them again. The terms are listed where they are worked out.
"""

import numpy as np

# A half-width is √Σ weight² × term, for `bounds.Spread.curve_terms` and `abundance_terms`.
CURVES = np.array([4.0, 0.03, 0.0, 2.0, 4.0, 0.1, 0.22])
ABUNDANCES = np.array([3.5, 3.5, 2.0, 0.16, 1.3, 0.07, 0.26])
# A claim is exp(law₀) Πⱼ termⱼ ^ lawⱼ, for the terms of `verdicts.Evidence`.
MODE = np.array([0.9, 0.76, 0.0])
TREND = np.array([1.6, 0.78, 0.37, 0.0, 0.0])
LEVEL = np.array([-0.25, 0.63, 0.0])
# The chance of a K is ∝ exp(Σ weight × term), for the terms of `patterns`.
K_CALM = np.array([1.39, -0.21, -1.71, -0.78, -0.24])
K_FIELD = np.array([1.53, -0.44, 3.13, 2.78])
