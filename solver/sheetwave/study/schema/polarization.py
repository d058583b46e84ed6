"""A pump's polarisation: the angle ψ from TE, or a dict of the complex parts along s and p."""

from typing import Any

import numpy as np
from pydantic import GetJsonSchemaHandler, ValidationInfo

from sheetwave.study.schema import quantities as kinds
from sheetwave.study.schema.validators import Quantity, wrong_key
from sheetwave.units import tidy

# `handed` marks those that are named by their handedness, so that s changes sign for light from
# below.
CIRCULAR = {
    "sigma+": {"s": 1j, "p": 1.0},
    "sigma-": {"s": -1j, "p": 1.0},
    "rcp": {"s": 1j, "p": 1.0, "handed": True},
    "lcp": {"s": -1j, "p": 1.0, "handed": True},
}
_SPELLINGS = str.maketrans({"σ": "sigma", "⁺": "+", "⁻": "-", " ": "", "_": ""})


class Polarization(Quantity):
    def __init__(self) -> None:
        super().__init__(kinds.POLARIZATION)

    def _read(self, value: object, info: ValidationInfo) -> Any:
        sweep: Any = info.context
        if not isinstance(value, dict):
            name = tidy(str(value).translate(_SPELLINGS)).lower()
            return CIRCULAR.get(name) or sweep.read(self.kind, value)
        for key in value.keys() - {"s", "p"}:
            raise wrong_key(key, "unknown part; write it like {s: 1j, p: 1}")
        parts = {key: sweep.read(kinds.JONES, value.get(key, 0)) for key in "sp"}
        s, p = sweep.sample(tuple(parts.values()), kinds.MOST_SAMPLES)
        if not np.all(abs(s) + abs(p)):
            raise ValueError("s and p are both 0, so there is no light; give one of them a value")
        return parts

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        part = {"type": ["string", "number"]}
        parts = {
            "type": "object",
            "properties": {"s": part, "p": part},
            "additionalProperties": False,
        }
        return {"anyOf": [super().__get_pydantic_json_schema__(schema, handler), parts]}
