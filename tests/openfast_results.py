"""Reads OpenFAST's text outputs, and counts their fatigue."""

import numpy as np


def read_out(path):
    lines = path.read_text().splitlines()
    first = next(index for index, line in enumerate(lines) if line.startswith("Time"))
    return dict(zip(lines[first].split(), np.loadtxt(lines[first + 2 :]).T))


def equivalent_range(values, exponent, cycles):
    """By the four-point rainflow rule; what stays open counts as half cycles."""
    values = values[np.r_[True, np.diff(values) != 0]]
    rises = np.diff(values)
    turns, damage = [], 0.0
    for value in values[np.r_[True, rises[1:] * rises[:-1] < 0, True]]:
        turns.append(value)
        while len(turns) > 3 and abs(turns[-2] - turns[-3]) <= np.abs(np.diff(turns[-4:]))[::2].min():
            damage += abs(turns[-2] - turns[-3]) ** exponent
            del turns[-3:-1]
    return ((damage + np.sum(np.abs(np.diff(turns)) ** exponent) / 2) / cycles) ** (1 / exponent)
