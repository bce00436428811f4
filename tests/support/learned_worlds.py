"""Posteriors of small worlds with a hidden cause, with lags and with groups."""

from functools import cache

import numpy as np

import mecrs


@cache
def confounded():
    *causes, stress, first, second = np.random.default_rng(1).normal(size=(9, 5000))
    columns = dict(zip(["diet", "age", "sport", "sleep", "work", "light"], causes, strict=True))
    columns["weight"] = sum(causes[:3]) + 2 * stress + first
    columns["mood"] = sum(causes[3:]) + 2 * stress + second
    return mecrs.learn(columns, hidden=True, seed=1)


@cache
def series():
    rain, river, price = np.random.default_rng(1).normal(size=(3, 2000))
    for t in range(2, 2000):
        river[t] += rain[t] + rain[t - 1] + rain[t - 2]
        price[t] += 0.6 * price[t - 1] - 0.5 * river[t - 1]
    return mecrs.learn({"rain": rain, "river": river, "price": price}, time=True, seed=1)


@cache
def grouped():
    rng, who = np.random.default_rng(1), np.repeat(np.arange(100), 20)
    a = rng.normal(size=100)[who]
    x = a + rng.normal(size=2000)
    columns = {"who": who, "a": a, "x": x, "y": x + rng.normal(size=2000)}
    knowledge = mecrs.Knowledge(tiers=[["a"], ["x"], ["y"]])
    return mecrs.learn(columns, groups="who", knowledge=knowledge, seed=1)
