"""A worker of a `Pool`: it keeps one Python object, and calls it."""

import pickle


class PoolEngine:
    """Everything arrives and leaves pickled."""

    def __init__(self, make: bytes, sizes: dict[str, int]) -> None:
        from rangeroots.base.limits import limits

        for name, size in sizes.items():
            setattr(limits, name, size)
        self._function = pickle.loads(make)()

    def call(self, arguments: bytes) -> bytes:
        from rangeroots.base.errors import ModelError, SolverError

        try:
            return pickle.dumps(self._function(*pickle.loads(arguments)))
        except (ModelError, SolverError) as error:
            return pickle.dumps(error)
