"""Invented figures in the formats of ShakeMap and J-SHIS."""

import json

RING = [[135, 34.8, 2], [135, 35.1, 2], [135.1, 35.1, 14], [135.1, 34.8, 14], [135, 34.8, 2]]
SHAPES = """LND_A98F,3
F007701,-7.0,1,Ikoma fault zone
1,135.003,34.897,135.000,34.900,2.0,40.0,16.0,20.0,60.0
F008001,-7.0,1,Uemachi Fault-zone
1,135.203,34.897,135.200,34.900,2.0,40.0,16.0,0.0,90.0
F000101,-7.0,1,Another fault
1,136.003,34.897,136.000,34.900,2.0,40.0,16.0,0.0,90.0
PLE_ANNKI,1
ANN13,-9.1,20.0,2,Nankai Trough earthquakes (ZYXEsd)
1,135.003,32.997,135.000,33.000,22.3
2,135.053,32.997,135.050,33.000,23.9
"""
ACTIVITY = """# VER. = 1.0
# EPOCH = 2030-01-01
# CODE,PROC,AVRACT,NEWACT,ALPHA,P_T30,P_T50,NAME
F007701,BPT,  4000.0,  1600.0,0.24,1.23e-02,2.00e-02,Ikoma fault zone
F008001,BSI,  8000.0,   100.0,0.24,0.00e+00,0.00e+00,Uemachi fault zone
F000101,XXX,-,-,0.00,0.00e+00,0.00e+00,Another fault
ANNKI,BPT,90.0,84.0,0.22,6.54e-01,9.00e-01,Nankai Trough earthquakes
"""


def rupture(*rings, geometry=None, **metadata):
    geometry = geometry or {"type": "MultiPolygon", "coordinates": [list(rings or [RING])]}
    properties = {"rupture type": "rupture extent"}
    return json.dumps(
        {
            "type": "FeatureCollection",
            "metadata": {"id": "us1", "mag": 7.1, "reference": "A model", "rake": 0.0} | metadata,
            "features": [{"type": "Feature", "properties": properties, "geometry": geometry}],
        }
    )
