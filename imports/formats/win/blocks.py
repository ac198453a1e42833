"""The blocks of WIN and WIN32: one for each second, in JST.

For each channel, a block holds the first sample and then differences. WIN32 differs only in its
headers. They are decoded here because ObsPy has no WIN32, and closes up missing seconds.
"""

import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from engine.arrays import Ints
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats.files import UNREADABLE
from imports.formats.times import JST

_WIN_HEADER_BYTES, _WIN32_HEADER_BYTES, _CHANNEL_HEADER_BYTES = 10, 16, 8
_NETWORK_BYTES = 2  # in WIN32, an organisation and a network come before each channel's number
_FRAME_TENTHS = 10
_LEAST_RATE_HZ = 5  # slower channels report the logger's health
_PADDING = bytes(4)  # begins a WIN32 file, and so recurs where files were joined

Second = tuple[int, float, Ints]  # a channel's number, the time, and the samples


@dataclass(frozen=True, eq=False)
class Run:
    """Consecutive seconds of one channel."""

    start_s: float
    rate_hz: int
    counts: Ints


def _win_time_s(digits: bytes) -> float:
    year, month, day, hour, minute, second = (int(f"{byte:x}") for byte in digits)
    year += 1900 if year > 80 else 2000
    return datetime(year, month, day, hour, minute, second, tzinfo=JST).timestamp()


def win32_time(digits: bytes) -> datetime:
    """Decode eight bytes of decimal digits, from the century to hundredths of a second."""
    century, year, month, day, hour, minute, second, hundredths = (int(f"{b:x}") for b in digits)
    if century not in (19, 20):
        raise ValueError("not a date")
    whole = datetime(100 * century + year, month, day, hour, minute, second, tzinfo=JST)
    return whole + timedelta(milliseconds=10 * hundredths)


def is_win(head: bytes) -> bool:
    try:
        _win_time_s(head[4:10])
    except ValueError:
        return False
    # In UTF-16 text, one of the month and the day would be zero.
    return head[0] == 0 and int.from_bytes(head[:4]) > _WIN_HEADER_BYTES


def is_win32(head: bytes) -> bool:
    try:
        win32_time(head[4:12])
    except ValueError:
        return False
    return head.startswith(_PADDING) and int.from_bytes(head[12:16]) == _FRAME_TENTHS


def _differences(packed: bytes, size: int, count: int) -> Ints:
    octets = np.frombuffer(packed, np.uint8).astype(np.int64)
    if size:
        bits, unsigned = 8 * size, octets.reshape(-1, size) @ 256 ** np.arange(size)[::-1]
    else:
        bits, unsigned = 4, np.column_stack([octets >> 4, octets & 15]).ravel()[:count]
    return unsigned - (unsigned >> (bits - 1) << bits)


def _channels(
    data: bytes, at: int, end: int, prefix_bytes: int
) -> Iterator[tuple[bytes, int, Ints]]:
    """Yield the network, number and samples of each channel of one block."""
    while at < end:
        network = data[at : at + prefix_bytes]
        number, form, first = struct.unpack_from(">HHi", data, at + prefix_bytes)
        size, count = form >> 12, form & 0xFFF
        start = at + prefix_bytes + _CHANNEL_HEADER_BYTES
        at = start + (size * (count - 1) if size else count // 2)
        if size > 4 or not count or at > len(data):
            raise ValueError("not a channel")
        if count >= _LEAST_RATE_HZ:
            steps = _differences(data[start:at], size, count - 1)
            yield network, number, np.concatenate([[first], steps]).cumsum()
    if at != end:
        raise ValueError("the channels don't fill the block")


def _win_seconds(data: bytes) -> Iterator[Second]:
    at = 0
    while data[at : at + 4].strip(b"\0"):
        end = at + struct.unpack_from(">I", data, at)[0]
        time_s = _win_time_s(data[at + 4 : at + _WIN_HEADER_BYTES])
        for _network, number, samples in _channels(data, at + _WIN_HEADER_BYTES, end, 0):
            yield number, time_s, samples
        at = end
    if data[at:].strip(b"\0"):
        raise ValueError("more after the end")


def _win32_seconds(data: bytes, at: int) -> Iterator[Second]:
    networks: dict[int, bytes] = {}
    while at < len(data):
        if data.startswith(_PADDING, at):
            at += len(_PADDING)
            continue
        digits, frame_tenths, size_bytes = struct.unpack_from(">8sII", data, at)
        if frame_tenths != _FRAME_TENTHS:
            raise ValueError("not a second")
        time_s, start = win32_time(digits).timestamp(), at + _WIN32_HEADER_BYTES
        at = start + size_bytes
        for network, number, samples in _channels(data, start, at, _NETWORK_BYTES):
            if networks.setdefault(number, network) != network:
                message = _(
                    "Two networks use channel %(number)s. Download each network by itself.",
                    number=f"{number:04X}",
                )
                raise Refusal(message)
            yield number, time_s, samples


def seconds_in(data: bytes, win32_from: int | None = None) -> Iterator[Second]:
    """Yield each second of each channel, or raise Refusal.

    `win32_from` is where the blocks begin, in a WIN32 file that has something else before them.
    """
    try:
        if win32_from is not None or is_win32(data):
            yield from _win32_seconds(data, win32_from or 0)
        else:
            yield from _win_seconds(data)
    except Refusal:  # which is a ValueError too
        raise
    except (ValueError, struct.error):
        raise Refusal(UNREADABLE) from None


def runs_of(seconds: Iterable[Second]) -> dict[int, list[Run]]:
    """Join each channel's consecutive seconds. A missing second begins a new run."""
    pieces: dict[int, list[tuple[float, list[Ints]]]] = defaultdict(list)
    for number, time_s, samples in seconds:
        start_s, earlier = pieces[number][-1] if pieces[number] else (np.nan, [])
        if abs(start_s + len(earlier) - time_s) < 1e-4 and len(earlier[0]) == len(samples):
            earlier.append(samples)
        else:
            pieces[number].append((time_s, [samples]))
    return {
        number: [Run(start_s, len(parts[0]), np.concatenate(parts)) for start_s, parts in own]
        for number, own in sorted(pieces.items())
    }
