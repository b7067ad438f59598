"""The choices that bear on how a model is lowered and encoded, whoever then solves it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict

from rangeroots.base.errors import ModelError, one_of
from rangeroots.encoders.cardinality import COUNTERS
from rangeroots.encoders.cnf.counts import PB_ENCODINGS, Policy
from rangeroots.expressions.statement import STRENGTHS
from rangeroots.kernel.decompose import Takes, all_but_globals

ENCODINGS = ("cnf", "bv")


class EncoderOptions(TypedDict, total=False):
    """The keywords of `Encoder` and of its calls. They mean what they do for a model."""

    cardinality: str | None
    pb: str | None
    strength: str | None
    presolve: bool


@dataclass(frozen=True, kw_only=True)
class EncodingOptions:
    """The user's keywords, checked. None is the default of each."""

    encoding: str | None = None
    cardinality: str | None = None
    pb: str | None = None
    presolve: bool = True
    strength: str | None = None
    is_strong: bool = False
    """Whether any constraint was promised a strength. No count or ladder may then give way to binary."""
    takes: Takes = field(default=all_but_globals, compare=False)
    """The terms that stay whole for the solver."""

    @staticmethod
    def of(options: Mapping[str, Any], has_strengths: bool = False) -> "EncodingOptions":
        """The encoding options among a user's keywords, checked."""

        def choice(name: str, allowed: Collection[str]) -> str | None:
            return None if options.get(name) in (None, "auto") else one_of(name, options[name], allowed)

        encoding, cardinality = choice("encoding", ENCODINGS), choice("cardinality", COUNTERS)
        pb, strength = choice("pb", PB_ENCODINGS), options.get("strength")
        strength = None if strength is None else one_of("strength", strength, STRENGTHS)
        is_strong = has_strengths or bool(strength)
        if is_strong and (encoding == "bv" or cardinality == "modulo"):
            weak = "the encoding 'bv'" if encoding == "bv" else "the cardinality 'modulo'"
            raise ModelError(f"strength: {weak} cannot promise one")
        if pb not in (None, "adder") and encoding == "bv":
            raise ModelError(f"pb: {pb!r} goes with the encoding 'cnf'. Bit-vectors are summed by adders")
        return EncodingOptions(
            encoding=encoding or ("cnf" if pb or is_strong else None),
            cardinality=cardinality,
            pb=pb,
            presolve=bool(options.get("presolve", True)),
            strength=strength,
            is_strong=is_strong,
        )

    def policy(self) -> Policy:
        return Policy(COUNTERS.get(self.cardinality or ""), self.pb, is_unary=self.is_strong)
