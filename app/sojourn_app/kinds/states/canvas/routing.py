"""Where arrows run and where their labels go. Points are complex numbers: x + y·i."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]

_ALONG = np.linspace(0.0, 1.0, 25)
_DETOURS = (0, 35, -35, 60, -60, 90, -90, 130, -130)
_SPOTS = np.array([0.5, 0.6, 0.4, 0.68, 0.32, 0.76, 0.24, 0.84, 0.16])


@dataclass(frozen=True)
class Box:
    centre: complex
    half: complex  # half the width and height
    radius: float  # of the corners

    def rim(self, towards: complex, margin: float = 0.0) -> complex:
        """Where the line from the centre to a point leaves the box."""
        direction = _unit(towards - self.centre)
        inside, outside = 0.0, abs(self.half) + margin
        for _ in range(10):
            middle = (inside + outside) / 2
            x = abs(direction.real) * middle - self.half.real + self.radius
            y = abs(direction.imag) * middle - self.half.imag + self.radius
            within = abs(complex(max(x, 0), max(y, 0))) < self.radius + margin
            inside, outside = (middle, outside) if within else (inside, middle)
        return self.centre + direction * outside


@dataclass(frozen=True)
class Curve:
    """A cubic Bézier curve."""

    start: complex
    first: complex
    second: complex
    end: complex
    bulge: float = 0.0  # the side that it bends to

    def at(self, t: NDArray[np.float64]) -> Points:
        u = 1 - t
        return np.asarray(u**3 * self.start + 3 * u * t * (u * self.first + t * self.second) + t**3 * self.end)


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1 + 0j


def _arc(source: Box, target: Box, bulge: float) -> Curve:
    control = (source.centre + target.centre) / 2 - 2j * bulge * _unit(target.centre - source.centre)
    start, end = source.rim(control, 1), target.rim(control, 2)
    return Curve(start, start + (control - start) * 2 / 3, end + (control - end) * 2 / 3, end, bulge)


def _loop(box: Box, count: int) -> Curve:
    top = box.centre - box.half.imag * 1j
    reach = complex(34 + 12 * count, -52 - 30 * count)
    return Curve(top - 12, top - reach.conjugate(), top + reach, top + 12 - 2j, 1.0)


def _overlaps(centres: Points, half: complex, others: Points, halves: Points | complex) -> NDArray[np.float64]:
    """The area that a rectangle at each centre shares with each other rectangle."""
    gap, reach = centres[:, None] - others, half + halves
    return np.asarray(np.maximum(reach.real - np.abs(gap.real), 0) * np.maximum(reach.imag - np.abs(gap.imag), 0))


def route(boxes: Sequence[Box], arrows: Sequence[tuple[int, int]]) -> list[Curve]:
    """Arrows between the same two states fan out, and bend together around any state in their way."""
    centres, halves = np.array([b.centre for b in boxes]), np.array([b.half for b in boxes])
    bundles = defaultdict(list)
    for index, ends in enumerate(arrows):
        bundles[min(ends), max(ends)].append(index)
    curves: dict[int, Curve] = {}
    for (a, b), members in bundles.items():
        if a == b:
            curves |= {index: _loop(boxes[a], count) for count, index in enumerate(members)}
            continue
        line = boxes[b].centre - boxes[a].centre
        lane = min(max(abs(line) * 0.11, 22.0), 34.0)
        others = (
            _overlaps(
                centres[[a]] + line / 2,
                complex(abs(line.real), abs(line.imag)) / 2 + 150 + 150j,
                centres,
                halves,
            )[0]
            > 0
        )
        others[[a, b]] = False
        margin = (6 + lane / 2 * (len(members) - 1)) * (1 + 1j)
        hits = []
        for detour in _DETOURS:
            points = boxes[a].centre + line * _ALONG - 4j * detour * _unit(line) * _ALONG * (1 - _ALONG)
            hits.append(np.count_nonzero(_overlaps(points[2:-2], margin, centres[others], halves[others])))
            if not hits[-1]:
                break
        detour = _DETOURS[int(np.argmin(hits))]
        for rank, index in enumerate(sorted(members, key=lambda index: arrows[index][0] == a)):
            source, target = arrows[index]
            bulge = detour + lane * (rank - (len(members) - 1) / 2)
            curves[index] = _arc(boxes[source], boxes[target], bulge if source == a else -bulge)
    return [curves[index] for index in range(len(arrows))]


def place_labels(boxes: Sequence[Box], curves: Sequence[Curve], halves: Sequence[complex]) -> list[complex]:
    """The centre of each label: on its arrow or just beside it, clear of states, labels and other arrows."""
    if not curves:
        return []
    traces = np.array([curve.at(_ALONG) for curve in curves])
    centres = np.array([box.centre for box in boxes] + [np.inf] * len(curves), dtype=complex)
    sizes = np.array([box.half + 4 + 4j for box in boxes] + list(halves), dtype=complex)
    tips = np.array([curve.end - 5 * _unit(curve.end - curve.second) for curve in curves])
    options = []
    for index, (curve, half) in enumerate(zip(curves, halves, strict=True)):
        on = curve.at(_SPOTS)
        tangent = curve.at(_SPOTS + 0.01) - on + 1e-9
        outward = -1j * tangent / np.abs(tangent) * (-1 if curve.bulge < 0 else 1)
        beside = outward * (np.abs(outward.real) * half.real + np.abs(outward.imag) * half.imag)
        spots = np.concatenate([on, on + 0.75 * beside, on - 0.75 * beside])
        cost = np.concatenate([60 * np.abs(_SPOTS - 0.52) + extra for extra in (0, 14, 22)])
        reach = float(np.abs(spots - spots[0]).max()) + abs(half)
        near = np.abs(traces - spots[0]) < reach
        near[index] = False
        cost += 9 * np.count_nonzero(_overlaps(spots, half, traces[near], 0j), axis=1)
        cost += 70 * np.count_nonzero(_overlaps(spots, half, tips[np.abs(tips - spots[0]) < reach], 5 + 5j), axis=1)
        options.append((spots, cost, reach))
    # Later passes let an early label make way for one that was placed after it.
    for _ in range(3 if len(curves) < 200 else 1):
        for index, (spots, cost, reach) in enumerate(options):
            centres[len(boxes) + index] = np.inf
            close = np.abs(centres - spots[0]) < reach + np.abs(sizes)
            covered = _overlaps(spots, halves[index] + 1 + 1j, centres[close], sizes[close]).sum(axis=1)
            centres[len(boxes) + index] = spots[np.argmin(cost + covered + 300 * (covered > 0))]
    return [complex(centre) for centre in centres[len(boxes) :]]
