"""A reader of `.tss` files that follows the pages in `formats`, and shares no code with the product."""

import struct
import zlib
from decimal import Decimal
from typing import NamedTuple

import pyarrow

LABEL_BLOCK, ARC_BLOCK = 256, 4096


class File(NamedTuple):
    version: int
    directed: bool
    rounded: bool
    labels: list
    arcs: dict
    """The weight of each (source, target), which is `None` in version 1."""


def read(data):
    magic, version, flags, nodes, arcs = struct.unpack_from("<8sIIQQ", data)
    assert magic == bytes.fromhex("89 54 53 53 0D 0A 1A 0A")
    end, count = {1: (192, 5), 2: (256, 7)}[version]
    assert zlib.crc32(data[: end - 4]) == int.from_bytes(data[end - 4 : end], "little")
    sections = []
    for offset, length, checksum in struct.iter_unpack("<QQI4x", data[32 : 32 + 24 * count]):
        assert offset == -(-end // 64) * 64 and not any(data[end:offset])
        end = offset + length
        sections.append(data[offset:end])
        assert zlib.crc32(sections[-1]) == checksum
    assert end == len(data)

    degrees = [
        (into, out) for size, into, out in struct.iter_unpack("<III", sections[0]) for _ in range(size)
    ]
    labels = [label for block in blocks(*sections[1:3]) for label in block_labels(block)]
    order = [
        (-into, -out, isinstance(label, str), label.encode() if isinstance(label, str) else label)
        for (into, out), label in zip(degrees, labels, strict=True)
    ]
    assert len(labels) == nodes and order == sorted(order)
    sources = [node for node, (_, out) in enumerate(degrees) for _ in range(out)]
    assert len(sources) == arcs
    if flags & 2:
        frames = enumerate(blocks(*sections[3:5]))
        targets = [
            arc for at, frame in frames for arc in block_arcs(frame, sources[at * ARC_BLOCK :][:ARC_BLOCK])
        ]
    else:
        targets = [arc for (arc,) in struct.iter_unpack("<I", sections[3])]
    weights = [None] * arcs
    if version == 2:
        least, greatest, places = struct.unpack_from("<QQi", data, 200)
        units = list(weight_units(*sections[5:7], arcs))
        assert (least, greatest) == (min(units, default=0), max(units, default=0))
        weights = [Decimal(unit).scaleb(-places) for unit in units]
    ends = [(labels[source], labels[target]) for source, target in zip(sources, targets, strict=True)]
    return File(version, bool(flags & 1), bool(flags & 4), labels, dict(zip(ends, weights, strict=True)))


def blocks(section, index):
    starts = [start for (start,) in struct.iter_unpack("<Q", index)]
    return [section[start:end] for start, end in zip(starts, [*starts[1:], len(section)], strict=False)]


def varint(stream):
    value = 0
    for shift in range(0, 70, 7):
        byte = next(stream)
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value
    raise AssertionError("a varint has more than ten bytes")


def block_labels(block):
    stream, number, text = iter(block), 0, b""
    for _ in range(LABEL_BLOCK):
        try:
            tag = varint(stream)
        except StopIteration:
            return
        if tag % 2 == 0 or tag == 1:
            number = varint(stream) if tag == 1 else number + tag // 2
            yield number
        else:
            text = text[: (tag - 3) // 2] + bytes(next(stream) for _ in range(varint(stream)))
            yield text.decode()


def block_arcs(frame, sources):
    raw = pyarrow.input_stream(pyarrow.py_buffer(frame), compression="zstd").read()
    at, arc = -(-len(sources) // 4), 0
    for i, source in enumerate(sources):
        length = (raw[i // 4] >> 2 * (i % 4) & 3) + 1
        arc = int.from_bytes(raw[at : at + length], "little") + (arc if i and sources[i - 1] == source else 0)
        at += length
        yield arc
    assert at == len(raw)


def weight_units(section, widths, arcs):
    at = 0
    for block, width in enumerate(widths):
        count = min(ARC_BLOCK, arcs - block * ARC_BLOCK)
        length = -(-count * width // 8)
        bits = int.from_bytes(section[at : at + length], "little")
        units = [bits >> i * width & (1 << width) - 1 for i in range(count)]
        assert max(units).bit_length() == width
        yield from units
        at += length
    assert at == len(section)
