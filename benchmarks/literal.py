"""Algorithm 1 as the paper prints it: the yardstick for speed, and a check in the tests."""

import numpy as np


def project(v):
    u = np.sort(v)[::-1]
    excess = np.cumsum(u) - 1
    last = np.flatnonzero(u > excess / np.arange(1, len(v) + 1))[-1]
    return np.maximum(v - excess[last] / (last + 1), 0)


def sweep(P, A, S, lam, alpha):
    """One sweep, in place, forming the residual matrix for each end member."""
    K = len(S)
    for k in range(K):
        rest = np.arange(K) != k
        residual = P - A[:, rest] @ S[rest]
        pull = lam * (1 - 1 / K) / K * S[rest].sum(axis=0)
        S[k] = project((A[:, k] @ residual - pull) / (A[:, k] @ A[:, k] - lam * (1 - 1 / K) ** 2))
        spare = 1 - A[:, rest].sum(axis=1)
        A[:, k] = np.maximum((residual @ S[k] + alpha * spare) / (S[k] @ S[k] + alpha), 0)
