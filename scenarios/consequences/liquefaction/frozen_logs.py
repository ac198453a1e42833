"""A run's logs as arrays, and the JSON that freezes them."""

from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from engine.arrays import Floats, Mask
from engine.liquefaction.mapping import Sites
from engine.liquefaction.slices import Slices

# Each column is stored as its bytes in Base64: as JSON's numbers, they would take longer to store
# than the run takes to compute. These are their types; a slice's others are float32.
_OF_A_LOG = {"lat_deg": "<f8", "lon_deg": "<f8", "landform": "<f4", "water_m": "<f8"}
_OF_A_SLICE = {field.name: "<f4" for field in fields(Slices)} | {"soil": "u1"}


def _encoded(columns: object, types: Mapping[str, str]) -> dict[str, str]:
    """Those of the columns that have any value."""
    arrays = {name: getattr(columns, name) for name in types}
    return {
        # NaN has many bit patterns, and a checksum must see only one.
        name: b64encode(
            np.where(np.isnan(values), np.nan, values).astype(types[name]).data
        ).decode()
        for name, values in arrays.items()
        if not np.isnan(values).all()
    }


def _decoded(texts: Mapping[str, str], types: Mapping[str, str]) -> dict[str, Floats]:
    columns = {
        n: np.frombuffer(b64decode(text), types[n]).astype(float) for n, text in texts.items()
    }
    unknown = np.full(max(map(len, columns.values())), np.nan)
    return {name: columns.get(name, unknown) for name in types}


@dataclass(frozen=True, eq=False)
class FrozenLogs:
    """A value for each log, and the slices of them all. Unknown is NaN."""

    lat_deg: Floats
    lon_deg: Floats
    landform: Floats
    water_m: Floats
    slices: Slices

    def sites(self, is_usable: Mask) -> Sites:
        return Sites(self.lat_deg, self.lon_deg, self.landform, is_usable)

    def to_json(self) -> dict[str, Any]:
        return {"logs": _encoded(self, _OF_A_LOG), "slices": _encoded(self.slices, _OF_A_SLICE)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        slices = Slices(**_decoded(data["slices"], _OF_A_SLICE))
        return cls(**_decoded(data["logs"], _OF_A_LOG), slices=slices)
