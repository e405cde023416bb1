"""Prints, as JSON, the best of three timings in seconds of each named peer: peers.py ROWS COLUMNS NAME..."""
import functools
import json
import sys
import timeit

import numpy as np
from scipy import linalg
from scipy.linalg import lapack
from sklearn.linear_model import LinearRegression

BLOCK = 4096

rows, columns = map(int, sys.argv[1:3])
random = np.random.default_rng(1)
features = random.standard_normal((rows, columns), dtype=np.float32)
labels = features @ random.standard_normal(columns) + random.standard_normal(rows)


def blocks():
    for start in range(0, rows, BLOCK):
        yield features[start:start + BLOCK].astype(np.float64)


def squared_norms(matrix):
    return np.einsum("ij,ij->i", matrix, matrix)


def gram_matrix():
    total = np.zeros((columns, columns), order="F")
    for block in blocks():
        total += block.T @ block
    return total


@functools.cache
def squares():
    """The inputs of the d x d steps. The best of three leaves out the run that makes them."""
    matrix = gram_matrix()
    return matrix, lapack.dpotrf(matrix)[0]


def gram(order="F"):
    whitener = np.asarray(lapack.dtrtri(lapack.dpotrf(gram_matrix())[0])[0], order=order)
    return [squared_norms(block @ whitener) for block in blocks()]


def gram_by_rows():
    """Which layout OpenBLAS multiplies faster depends on the shape."""
    return gram("C")


def sklearn():
    return LinearRegression().fit(features.astype(np.float64), labels)


def cholesky():
    return lapack.dtrtri(lapack.dpstrf(squares()[0])[0], overwrite_c=True)


def pivoted_qr():
    return lapack.dtrtri(linalg.qr(squares()[1], mode="r", pivoting=True, check_finite=False)[0])


def projection():
    """Removes a twentieth of the directions from a square matrix."""
    basis = linalg.qr(squares()[0][:, :columns // 20], mode="economic", check_finite=False)[0]
    return squares()[1] - basis @ (basis.T @ squares()[1])


def singular_values():
    return linalg.svdvals(squares()[1], check_finite=False)


print(json.dumps({name: min(timeit.repeat(globals()[name], number=1, repeat=3)) for name in sys.argv[3:]}))
