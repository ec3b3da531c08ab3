"""Every constant that is fitted to data with a known truth.

`python -m benchmarks calibrate` writes the tables in benchmarks/terms, and prints these from them.
A test fits them again. The terms are listed where they are worked out.
"""

import numpy as np

# A half-width is √Σ weight² × term, for `bounds.Spread.curve_terms` and `abundance_terms`.
CURVES = np.array([3.77, 0.01, 0.0, 3.15, 2.59, 0.08, 0.09])
ABUNDANCES = np.array([3.58, 1.75, 1.91, 0.04, 1.78, 0.02, 0.69])
# A claim is exp(law₀) Πⱼ termⱼ ^ lawⱼ, for the terms of `verdicts.Evidence`.
MODE = np.array([1.79, 1.23, 0.0, 0.01])
TREND = np.array([0.91, 0.44, 0.35, 0.34, 0.14])
LEVEL = np.array([-0.81, 0.57, 0.14])
# The chance of a K is ∝ exp(Σ weight × term), for the terms of `patterns`.
K_CALM = np.array([1.39, -0.21, -1.71, -0.78, -0.24])
K_FIELD = np.array([0.81, -0.43, 3.74, 1.8])
