"""Every constant that is fitted to data with a known truth.

`python -m benchmarks calibrate` and `calibrate-k` write the tables in benchmarks/terms, and print
these from them. A test fits them again. The terms are listed where they are worked out.
"""

import numpy as np

# A half-width is √Σ weight² × term, for `bounds.Spread.curve_terms` and `abundance_terms`.
CURVES = np.array([3.96, 0.02, 0.02, 4.12, 3.14, 0.07, 0.11])
ABUNDANCES = np.array([3.0, 1.64, 2.13, 0.16, 2.33, 0.01, 0.56])
# A claim is exp(law₀) Πⱼ termⱼ ^ lawⱼ, for the terms of `verdicts.Evidence`.
MODE = np.array([1.59, 1.1, 0.69, 0.21])
TREND = np.array([1.08, 0.74, 0.29, 0.35, 0.06])
LEVEL = np.array([-0.8, 0.56, 0.18])
# The chance of a K is ∝ exp(Σ weight × term), for the terms of `patterns`.
K_CALM = np.array([1.39, -0.21, -1.71, -0.78, -0.24])
K_FIELD = np.array([1.03, -0.36, 3.33, 1.85, 1.91])
