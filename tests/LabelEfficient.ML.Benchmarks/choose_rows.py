"""What an analyst would write in place of labeleff select: choose_rows.py POOL LABEL COUNT SHEET"""
import sys

import numpy as np
import pandas as pd

pool, label, count, sheet = sys.argv[1:]
table = pd.read_csv(pool).drop(columns=label)
features = pd.get_dummies(table, drop_first=True).to_numpy(float)
features -= features.mean(axis=0)
whitened = features @ np.linalg.inv(np.linalg.cholesky(features.T @ features)).T
leverage = np.einsum("ij,ij->i", whitened, whitened) + 1 / len(table)
rows = np.random.default_rng(1).choice(len(table), int(count), replace=False, p=leverage / leverage.sum())
table.iloc[rows].to_csv(sheet)
