"""Keep an area's layout in the cache, until its ground model or any municipality changes."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
from django.db import connection

from core.cache import cached
from engine.arrays import stretch_starts
from ground.layout import Layout
from ground.models import GroundBlock, GroundModel, Municipality

# PostgreSQL gives a row a new transaction number or address whenever it changes, by whatever means.
_ROW_VERSIONS = "(SELECT md5(string_agg(xmin::text || ctid::text, '' ORDER BY id)) FROM {})"
_STAMP = "SELECT {}, {}".format(
    _ROW_VERSIONS.format(f"{GroundBlock._meta.db_table} WHERE model_id = %s"),
    _ROW_VERSIONS.format(Municipality._meta.db_table),
)


def _packed(layout: Layout) -> bytes:
    """Keys mostly count up by one, and neighbours share a municipality: both go by stretches."""
    arrays: dict[str, Any] = {"avs30_m_s": layout.avs30_m_s, "cut": list(layout.cut)}
    steps = layout.keys - np.arange(len(layout.keys))
    for name, values in (("steps", steps), ("municipality", layout.municipality)):
        starts = stretch_starts(values)
        arrays |= {name: values[starts], f"{name}_counts": np.diff(starts, append=len(values))}
    if layout.landform is not None:
        arrays["landform"] = layout.landform.astype(np.float16)  # its codes are small
    np.savez(content := io.BytesIO(), outside_ground=layout.outside_ground, **arrays)
    return content.getvalue()


def _unpacked(content: bytes) -> Layout:
    with np.load(io.BytesIO(content)) as arrays:
        keys, municipality = (
            np.repeat(arrays[name], arrays[f"{name}_counts"]) for name in ("steps", "municipality")
        )
        keys += np.arange(len(keys), dtype=np.int32)
        return Layout(
            keys=keys,
            municipality=municipality,
            avs30_m_s=arrays["avs30_m_s"],
            landform=arrays["landform"].astype(np.float32) if "landform" in arrays else None,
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
