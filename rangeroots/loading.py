"""Reading a model from a file, in whichever language its name says."""

import os
from typing import Any

from rangeroots.base.errors import ModelError, located
from rangeroots.formats import json_text
from rangeroots.formats.dimacs_model import dimacs_model
from rangeroots.formats.files import PathLike, decoded, read_bytes, read_text, shown
from rangeroots.model import Model


def _suffix(path: PathLike) -> str:
    stem, suffix = os.path.splitext(os.fsdecode(path).lower())
    return os.path.splitext(stem)[1] if suffix in (".gz", ".xz", ".bz2", ".lzma") else suffix


def is_minizinc(path: PathLike) -> bool:
    return _suffix(path) in (".mzn", ".fzn")


def _json_in(path: PathLike, suffix: str) -> str:
    """The text of a model file. A file of some other format is not to be blamed as bad JSON."""
    data = read_bytes(path)
    # Without the bytes that are no ASCII, the start looks the same in any encoding.
    start = bytes(byte for byte in data[:4096] if 32 < byte < 128)[:1]
    if start not in (b"{", b"") and not (suffix == ".json" and start in b"[/#\"'"):
        raise ModelError(
            "it is in no format that rangeroots reads by this name: a model file (JSON, under any name), "
            "DIMACS (.cnf, .dimacs), XCSP3 (.xml), FlatZinc (.fzn) or MiniZinc (.mzn)"
        )
    return decoded(data)


def load(path: PathLike, data: Any = None, *, source_lines: bool = True) -> Model:
    """Reads a model file, DIMACS (.cnf, .dimacs), XCSP3 (.xml), FlatZinc (.fzn) or MiniZinc (.mzn).

    `data` goes with a .mzn file: a data file, text such as "n = 8;", a dict, or a list of those. Without
    `source_lines` it compiles faster, but `explain` can no longer name the model's own constraints.
    """
    with located(shown(path)):
        suffix = _suffix(path)
        if suffix != ".mzn" and not (data is None or (isinstance(data, list | tuple) and not data)):
            raise ModelError("only a .mzn file takes data")
        if suffix in (".cnf", ".dimacs"):
            return Model._of(dimacs_model(read_text(path)))
        if suffix == ".xml":
            from rangeroots.xcsp3.instance import read_instance

            return Model._of(read_instance(read_bytes(path)))
        if not is_minizinc(path):
            return Model.from_dict(json_text.parse(_json_in(path, suffix)))
        from rangeroots.minizinc import parser, toolchain, translation

        if suffix == ".fzn":
            return Model._of(translation.translate(parser.parse(read_text(path))))
        flat = toolchain.compiled(path, data, with_paths=source_lines)
        with located("in its FlatZinc"):
            return Model._of(translation.translate(flat, outputs_only=True))
