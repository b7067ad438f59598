"""A worker of a `Pool`: it keeps one Python object, and calls it."""

import pickle

from rangeroots.base import ModelError, SolverError, limits


class PoolEngine:
    """Calls one function, whose arguments and results travel pickled."""

    def __init__(self, make: bytes, sizes: dict[str, int]) -> None:
        for name, size in sizes.items():
            setattr(limits, name, size)
        self._function = pickle.loads(make)()

    def call(self, arguments: bytes) -> bytes:
        try:
            return pickle.dumps(self._function(*pickle.loads(arguments)))
        except (ModelError, SolverError) as error:
            return pickle.dumps(error)
