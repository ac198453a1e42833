"""Microtremor surveys: recordings, the positions of their sensors, and dispersion curves.

`Reading.options` may hold what files leave unsaid: `rate_hz`; `components`, in the order of a
file's channels; and `leave_out`, the names of sensors or channels, with commas between.
"""

from imports.formats.microtremor.curve import read_curves
from imports.formats.microtremor.sensors import ArrayRecording, read_array, read_station

__all__ = ["ArrayRecording", "read_array", "read_curves", "read_station"]
