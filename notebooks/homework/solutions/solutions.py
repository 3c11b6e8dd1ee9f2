"""Solutions to write-the-method.ipynb. Remove this folder before you hand the homework out."""

import numpy as np


def soft_max(values, mu):
    largest = values.max()
    terms = np.exp((values - largest) / mu)  # no exponent is positive, so nothing overflows
    return largest + mu * np.log(terms.mean()), terms / terms.sum()


def project(x, lengths, volume, floor):
    def at(price):
        return np.maximum(x - price * lengths, floor)

    if lengths @ at(0) <= volume:
        return at(0)
    low, high = 0.0, np.max((x - floor) / lengths)
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if lengths @ at(middle) > volume else (low, middle)
    return at(high)


def s_apg(gradient, project, start, mu0, L, steps):
    x, z, a = start, start, 0.0
    for k in range(steps):
        mu = mu0 / (k + 1)
        a = (1 + np.sqrt(4 * a**2 + 1)) / 2
        y = (1 - 1 / a) * x + z / a
        z = project(z - a * mu / L * gradient(y, mu))
        x = (1 - 1 / a) * x + z / a
    return x
