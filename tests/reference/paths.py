"""Simulated paths, straight from the model's formulas, on the product's random numbers."""

import numpy as np

VALUATION, FITTING = 0, 1

BLOCK = 256
GENERATORS = 8
MIXING_ROUNDS = 32


def generator(seed, path_set, factor, number):
    """NumPy's own SFC64, started from the stream's name and then mixed."""
    bits = np.random.SFC64()
    words = np.array([seed, path_set << 32 | factor, number, 1], dtype=np.uint64)
    bits.state = {**bits.state, "state": {"state": words}}
    bits.random_raw(MIXING_ROUNDS)
    return bits


def box_muller(radius_words, angle_words):
    radius = np.sqrt(-2 * np.log(1 - (radius_words >> 12) / 2**52))
    angle = np.pi * ((angle_words >> 12) / 2**52 - 0.5 + (angle_words & 1))
    return radius * np.cos(angle), radius * np.sin(angle)


def normals(seed, path_set, factor, paths, steps):
    """Standard normal variates, paths by steps.

    Paths come in blocks, and those of a block take turns on its generators. At each step the first
    half of a block's words give radii and the second half give angles.
    """
    blocks = []
    for block in range(-(-paths // BLOCK)):
        words = np.empty((steps, BLOCK), dtype=np.uint64)
        for turn in range(GENERATORS):
            bits = generator(seed, path_set, factor, block * GENERATORS + turn)
            words[:, turn::GENERATORS] = bits.random_raw((steps, BLOCK // GENERATORS))
        blocks.append(np.hstack(box_muller(*np.hsplit(words, 2))))
    return np.hstack(blocks).T[:paths]


def account_paths(balance, deposits, drift, volatility, times, shocks):
    """An account that takes each period's deposit at its start, paths by dates."""
    accounts = np.full((len(shocks), len(times)), float(balance))
    for j, period in enumerate(np.diff(times)):
        log_return = (drift - volatility**2 / 2) * period
        log_return += volatility * np.sqrt(period) * shocks[:, j]
        accounts[:, j + 1] = (accounts[:, j] + deposits[j]) * np.exp(log_return)
    return accounts
