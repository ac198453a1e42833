"""distance and one relation for F52 at 1.3 million sites, in float32, beside hazardlib's float64"""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import Figure, best_seconds
from benchmarks.peers import run_peer
from engine.method import Method
from engine.shaking import compute_shaking
from tests.engine.test_relations import hyogo_source

SITES = 1_300_000


def measure() -> Iterator[Figure]:
    source = hyogo_source("F52")
    random = np.random.default_rng(0)
    sites = random.uniform(34, 37, SITES), random.uniform(134, 137.5, SITES), np.full(SITES, 400.0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "sites.npy", sites)
        (folder / "source.json").write_text(
            json.dumps(source.to_json() | {"depth_km": source.depth_km})
        )
        peer_s = float(run_peer("openquake", folder))
        peer_cm_s = np.load(folder / "pgv.npy")
    ours_s = best_seconds(lambda: compute_shaking(source, Method(), *sites))
    ratio = compute_shaking(source, Method(), *sites).pgv_cm_s / peer_cm_s
    yield Figure("OpenQuake hazardlib (float64)", peer_s, "s")
    yield Figure("Yuremap (float32; intensity and sigma included)", ours_s, "s")
    yield Figure("speed-up", peer_s / ours_s, "×", at_least=20)
    yield Figure("largest difference in PGV", 100 * np.abs(ratio - 1).max(), "%", at_most=1.5)
