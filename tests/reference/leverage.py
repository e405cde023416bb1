"""Prints LAPACK's leverage for some rows of each public pool: the lowest, the highest and a spread between.

Usage: python3 tests/reference/leverage.py "$LABELEFFICIENT_DATA" > tests/reference/leverage.csv
"""
import sys

import numpy as np
import pandas as pd

LABELS = {"abalone": "rings", "power": "PE", "california": "median_house_value", "protein": "RMSD",
          "bike": "cnt", "diamonds": "price", "taxi": "fare_amount"}


def leverage(features):
    centred = features - features.mean(axis=0)
    columns = np.column_stack([np.ones(len(centred)), centred])
    left, singular, _ = np.linalg.svd(columns / np.linalg.norm(columns, axis=0), full_matrices=False)
    return np.square(left[:, singular > 1e-9 * singular[0]]).sum(axis=1)


if __name__ == "__main__":
    print("pool,row,leverage")
    for name, label in LABELS.items():
        table = pd.get_dummies(pd.read_csv(f"{sys.argv[1]}/{name}.csv").drop(columns=label)).astype(float)
        scores = leverage(table.fillna(table.mean()).to_numpy(np.float32).astype(float))
        for row in np.argsort(scores)[np.linspace(0, len(scores) - 1, 25).astype(int)]:
            print(f"{name},{row},{scores[row]:.12g}")
