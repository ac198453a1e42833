"""Keep an area's layout in the cache, until its ground model or any municipality changes."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
from django.db import connection
from numpy.typing import NDArray

from core.cache import cached
from engine.arrays import Floats, chunks, stretch_starts
from ground.layout import Layout
from ground.models import GroundBlock, GroundModel, Municipality

# PostgreSQL gives a row a new transaction number or address whenever it changes, by whatever means.
_ROW_VERSIONS = "(SELECT md5(string_agg(xmin::text || ctid::text, '' ORDER BY id)) FROM {})"
_STAMP = "SELECT {}, {}".format(
    _ROW_VERSIONS.format(f"{GroundBlock._meta.db_table} WHERE model_id = %s"),
    _ROW_VERSIONS.format(Municipality._meta.db_table),
)
_TENTHS, _WHOLE_NUMBERS = np.dtype(np.uint16), np.dtype(np.uint8)
_CODES_PER_UNIT: dict[np.dtype[Any], int] = {_TENTHS: 10, _WHOLE_NUMBERS: 1}


def _decoding(code_type: np.dtype[Any]) -> Floats:
    """The value of each code: tenths for two bytes, whole numbers for one. The last is unknown."""
    values = np.arange(np.iinfo(code_type).max + 1) / _CODES_PER_UNIT[code_type]
    values[-1] = np.nan
    return values.astype(np.float32)


def _decoded(stored: NDArray[Any]) -> Floats:
    if stored.dtype not in _CODES_PER_UNIT:
        return stored
    values, decoding = np.empty(len(stored), np.float32), _decoding(stored.dtype)
    for part in chunks(len(stored)):
        decoding.take(stored[part], out=values[part], mode="clip")
    return values


def _shortened(values: Floats, code_type: np.dtype[Any]) -> NDArray[Any]:
    """The values as codes if that loses nothing, as with J-SHIS's; or else as they are."""
    codes, unknown = np.empty(len(values), code_type), np.iinfo(code_type).max
    decoding = _decoding(code_type)
    for part in chunks(len(values)):
        codes[part] = np.fmin(np.rint(np.abs(values[part]) * _CODES_PER_UNIT[code_type]), unknown)
        if not np.array_equal(decoding.take(codes[part]), values[part], equal_nan=True):
            return values
    return codes


def _packed(layout: Layout) -> bytes:
    """Keys mostly count up by one, and neighbours share a municipality: both go by stretches."""
    arrays: dict[str, Any] = {
        "avs30_m_s": _shortened(layout.avs30_m_s, _TENTHS),
        "cut": list(layout.cut),
    }
    steps = layout.keys - np.arange(len(layout.keys))
    for name, values in (("steps", steps), ("municipality", layout.municipality)):
        starts = stretch_starts(values)
        arrays |= {name: values[starts], f"{name}_counts": np.diff(starts, append=len(values))}
    if layout.landform is not None:
        arrays["landform"] = _shortened(layout.landform, _WHOLE_NUMBERS)
    np.savez(content := io.BytesIO(), outside_ground=layout.outside_ground, **arrays)
    return content.getvalue()


def _unpacked(content: bytes) -> Layout:
    with np.load(io.BytesIO(content)) as arrays:
        keys, municipality = (
            np.repeat(arrays[name], arrays[f"{name}_counts"]) for name in ("steps", "municipality")
        )
        for part in chunks(len(keys)):
            keys[part] += np.arange(*part.indices(len(keys)))
        return Layout(
            keys=keys,
            municipality=municipality,
            avs30_m_s=_decoded(arrays["avs30_m_s"]),
            landform=_decoded(arrays["landform"]) if "landform" in arrays else None,
            outside_ground=int(arrays["outside_ground"]),
            cut=set(arrays["cut"].tolist()),
        )


def remembered_layout(area: object, ground: GroundModel, lay_out: Callable[[], Layout]) -> Layout:
    """What `lay_out` returns. `area` is all that it depends on but the stored data."""
    with connection.cursor() as cursor:
        cursor.execute(_STAMP, [ground.pk])
        stamp = cursor.fetchone()
    about = ground.mesh, ground.landforms, ground.extent and ground.extent.extent
    return _unpacked(cached(("layout", area, about, stamp), lambda: _packed(lay_out())))
