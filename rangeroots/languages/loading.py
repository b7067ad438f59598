"""Reading a model from a file, in whichever language its name says."""

import os
from typing import Any

from rangeroots.base.errors import ModelError, located
from rangeroots.expressions.model_data import ModelData
from rangeroots.formats import PathLike, decoded, json_text, read_bytes, read_text, shown
from rangeroots.languages.dimacs.reader import dimacs_model
from rangeroots.languages.model_file.reader import read_model
from rangeroots.languages.uvl.reader import feature_model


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
            "DIMACS (.cnf, .dimacs), UVL (.uvl), XCSP3 (.xml), FlatZinc (.fzn) or MiniZinc (.mzn)"
        )
    return decoded(data)


def read_file(path: PathLike, data: Any, source_lines: bool) -> ModelData:
    with located(shown(path)):
        suffix = _suffix(path)
        if suffix != ".mzn" and not (data is None or (isinstance(data, list | tuple) and not data)):
            raise ModelError("only a .mzn file takes data")
        if suffix in (".cnf", ".dimacs"):
            return dimacs_model(read_text(path))
        if suffix == ".uvl":
            return feature_model(read_text(path))
        if suffix == ".xml":
            from rangeroots.languages.xcsp3.reader import read_instance

            return read_instance(read_bytes(path))
        if not is_minizinc(path):
            return read_model(json_text.parse(_json_in(path, suffix)))
        from rangeroots.languages.minizinc import parser, reader, toolchain

        if suffix == ".fzn":
            return reader.translate(parser.parse(read_text(path)))
        flat = toolchain.compiled(path, data, with_paths=source_lines)
        with located("in its FlatZinc"):
            return reader.translate(flat, outputs_only=True)
