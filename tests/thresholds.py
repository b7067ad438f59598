"""Lowering thresholds, so that small models take the paths of large ones: `tuning.pairwise = 2`.

A threshold is a constant beside the code that reads it, and perhaps imported elsewhere. All copies change.
"""

import sys
from importlib import import_module
from pkgutil import walk_packages

import rangeroots
from rangeroots.encoders import patterns


class Thresholds:
    def __init__(self):
        vars(self)["earlier"] = []

    def __setattr__(self, name, value):
        places = [
            (vars(module), key)
            for title, module in list(sys.modules.items())
            if title.startswith("rangeroots.")
            for key in (name.upper(), f"_{name.upper()}")
            if key in vars(module)
        ]
        assert places, f"there is no threshold {name}"
        for names, key in places:
            self.earlier.append((names, key, names[key]))
            names[key] = value
            patterns.cache.clear()

    def restore(self):
        while self.earlier:
            names, key, value = self.earlier.pop()
            names[key] = value
            patterns.cache.clear()


for package in (
    "counting",
    "covering",
    "optimising",
    "solving",
    "encoders",
    "exporting",
    "embedding",
    "whole_model",
    "decision_diagrams",
    "strength",
):
    for found in walk_packages(import_module(f"rangeroots.{package}").__path__, f"rangeroots.{package}."):
        import_module(found.name)
for backend in ("pysat", "z3"):
    import_module(f"{rangeroots.__name__}.backends.{backend}")

tuning = Thresholds()
