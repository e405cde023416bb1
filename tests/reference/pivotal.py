"""The mean excess of the pivotal design at 50 labels for each dimension, in NumPy alone. PivotalTests holds the library to it.

Usage: pivotal.py DRAWS FILE.csv:LABEL...
"""
import sys

import numpy as np
import pandas as pd


def basis_and_labels(path, label):
    table = pd.read_csv(path)
    labels = table.pop(label).to_numpy(float)
    features = pd.get_dummies(table).astype(float)
    features = features.fillna(features.mean())
    features = ((features - features.mean()) / features.std()).dropna(axis=1).assign(intercept=1.0)
    left, values, _ = np.linalg.svd(features.to_numpy(), full_matrices=False)
    return left[:, values > 1e-9 * values[0]], labels


def chances(basis, budget):
    """leverage / (leverage + epsilon (1 - leverage)^2), with the epsilon at which they sum to the budget."""
    leverage = np.minimum(1, np.square(basis).sum(axis=1))
    low, high = 1e-12, 1e12
    while high > low * (1 + 1e-13):
        epsilon = np.sqrt(low * high)
        chance = leverage / (leverage + epsilon * (1 - leverage) ** 2)
        low, high = (epsilon, high) if chance.sum() > budget else (low, epsilon)
    return chance


def neighbours_together(basis, chance):
    """The rows in the order of a tree that halves their chances along the direction in which they spread most."""
    order, pending = [], [np.arange(len(basis))]
    while pending:
        rows = pending.pop()
        if len(rows) < 3 or chance[rows].sum() <= 1:
            order.extend(rows)
            continue
        widest = np.linalg.eigh(np.cov(basis[rows].T, aweights=chance[rows], ddof=0))[1][:, -1]
        rows = rows[np.argsort(basis[rows] @ widest, kind="stable")]
        half = np.clip(np.searchsorted(chance[rows].cumsum(), chance[rows].sum() / 2), 1, len(rows) - 1)
        pending += [rows[half:], rows[:half]]
    return order


def duels(order, chance, draws, random):
    """Deville and Tille's pivotal method, for many draws at once: each row meets the one that is still undecided."""
    holder, held, chosen = np.full(draws, order[0]), chance[order[0]], []
    for row in order[1:]:
        both, luck = held + chance[row], random.random(draws)
        if both < 1:
            holder, held = np.where(luck * both < chance[row], row, holder), both
        else:
            holder_wins = luck * (2 - both) < 1 - chance[row]
            chosen.append(np.where(holder_wins, holder, row))
            holder, held = np.where(holder_wins, row, holder), both - 1
    return np.transpose(chosen + [holder] if held > 0.5 else chosen)


def mean_excess(basis, labels, draws):
    chance = chances(basis, 50 * basis.shape[1])
    residuals = labels - basis @ (basis.T @ labels)
    excess = []
    for rows in duels(neighbours_together(basis, chance), chance, draws, np.random.default_rng(0)):
        weighted = basis[rows].T / chance[rows]
        excess.append(np.square(np.linalg.solve(weighted @ basis[rows], weighted @ residuals[rows])).sum())
    return np.mean(excess) / np.square(residuals).sum()


for argument in sys.argv[2:]:
    print(argument, f"{mean_excess(*basis_and_labels(*argument.rsplit(':', 1)), int(sys.argv[1])):.4f}", flush=True)
