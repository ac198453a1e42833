"""The classes of intensity can be told apart in grey, and by the colour-blind."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from engine.jma import CLASSES
from ground.maps.scales import CLASS_COLOURS, DARK_CLASSES

JMA_COLOURS = {
    **{"1": "#f2f2ff", "2": "#00aaff", "3": "#0041ff", "4": "#fae696", "5-": "#ffe600"},
    **{"5+": "#ff9900", "6-": "#ff2800", "6+": "#a50021", "7": "#b40068"},
}
# Machado, Oliveira and Fernandes (2009), IEEE TVCG 15(6), at full severity, for linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.011820, 0.042940, 0.968881],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.303900],
    ],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def linear_rgb(colour):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


def cielab(colour, vision="normal"):
    xyz = TO_XYZ @ np.clip(VISIONS[vision] @ linear_rgb(colour), 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > (6 / 29) ** 3, np.cbrt(xyz), xyz * (29 / 6) ** 2 / 3 + 4 / 29)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def lightness_step(colours, lower, higher):
    return cielab(colours[lower])[0] - cielab(colours[higher])[0]


def test_neighbouring_classes_print_as_different_greys():
    assert tuple(CLASS_COLOURS) == tuple(CLASSES)
    assert all(abs(lightness_step(CLASS_COLOURS, *pair)) >= 9 for pair in pairwise(CLASSES))
    from_four = CLASSES[CLASSES.index("4") :]
    assert all(lightness_step(CLASS_COLOURS, *pair) > 0 for pair in pairwise(from_four))
    assert lightness_step(CLASS_COLOURS, "6+", "7") >= 15
    # The same measure finds the fault of JMA's own.
    assert abs(lightness_step(JMA_COLOURS, "6+", "7")) < 6
    assert abs(lightness_step(JMA_COLOURS, "4", "5-")) < 2


@pytest.mark.parametrize("vision", VISIONS)
def test_any_two_classes_differ_to_every_eye(vision):
    seen = {name: cielab(colour, vision) for name, colour in CLASS_COLOURS.items()}
    differences = {(a, b): np.linalg.norm(seen[a] - seen[b]) for a, b in combinations(CLASSES, 2)}
    assert min(differences.values()) >= 10, min(differences, key=differences.get)
    assert differences["6+", "7"] >= 30


@pytest.mark.parametrize("name", JMA_COLOURS)
def test_each_class_keeps_jmas_hue(name):
    ours, theirs = (complex(*cielab(each[name])[1:]) for each in (CLASS_COLOURS, JMA_COLOURS))
    assert abs(np.angle(ours / theirs, deg=True)) < 30


@pytest.mark.parametrize("name", CLASSES)
def test_text_on_a_class_has_the_contrast_that_wcag_asks(name):
    luminance = TO_XYZ[1] @ linear_rgb(CLASS_COLOURS[name]) + 0.05
    assert (1.05 / luminance if name in DARK_CLASSES else luminance / 0.05) >= 4.5
