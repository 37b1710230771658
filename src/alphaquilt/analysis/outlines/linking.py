"""Loops of touching balls that are linked with a thread through an opening.

The opening lies at the origin, across z, has the radius 1, and closes at the value 0. A thread runs
through it and on to infinity at both ends. A loop that winds round the thread, and whose balls stay
clear of it up to 0, cannot bound among those balls before then. No triangulation is made,
so ties do not matter.

A ball is x, y, z and a weight. A loop winds round the thread if an odd number of its sides cross
the curtain that hangs from the thread along x.
"""

import math
from typing import NamedTuple

import numpy as np

from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import allocating, inlined, inner, kernel

_STEP, _FAR = 0.25, 1e3
# A thread runs straight on wherever it has this much room, as a value.
_ROOMY = 0.04
_ROUNDING, _CONES = 1e-9, 24
# How early a loop's balls may reach the thread, and how many they may then be.
_GRAZE, _MOST_CHECKED = 0.12, 64

Place = tuple[float, float, float]


class _Graph(NamedTuple):
    """Link 2e runs one way along edge e, and link 2e + 1 back."""

    first: Ints  # the latest link from each ball, or -1
    links: (
        Ints  # three numbers each: the link before it from that ball, its head, and if it crosses
    )


@inlined
def _power_at(balls: Floats, i: int, place: Place) -> float:
    x, y, z = place
    return (balls[i, 0] - x) ** 2 + (balls[i, 1] - y) ** 2 + (balls[i, 2] - z) ** 2 - balls[i, 3]


@inner
def _room(balls: Floats, place: Place, least: float) -> tuple[float, int]:
    """The value at which the balls reach this place, up to _ROOMY; or one that is under `least`.

    With it comes the ball that does.
    """
    room, first = _ROOMY, 0
    for i in range(len(balls)):
        power = _power_at(balls, i, place)
        if power < room:
            room, first = power, i
            if room < least:
                break
    return room, first


@inlined
def _at_distance(place: Place, distance: float) -> Place:
    x, y, z = place
    scale = distance / math.sqrt(x * x + y * y + z * z)
    return x * scale, y * scale, z * scale


@inner
def _roomiest(balls: Floats, place: Place, distance: float) -> Place:
    """Near the place, and as far from the origin."""
    best, nearest = _room(balls, place, -np.inf)
    latest, spread = nearest, 0.7 * _STEP
    for _ in range(4):
        x, y, z = place
        for way in range(27 if best < _ROOMY else 0):
            dx, dy, dz = (
                spread * (way % 3 - 1),
                spread * (way // 3 % 3 - 1),
                spread * (way // 9 - 1),
            )
            tried = _at_distance((x + dx, y + dy, z + dz), distance)
            # Most places are ruled out by one of two balls that are known to be near.
            if min(_power_at(balls, nearest, tried), _power_at(balls, latest, tried)) > best:
                room, ball = _room(balls, tried, best)
                if room > best:
                    best, place, nearest = room, tried, ball
                else:
                    latest = ball
        spread /= 2.5
    return place


@allocating
def _thread(balls: Floats, steps: int) -> Floats:
    """Its corners, from far below to far above. With no steps, it is the axis."""
    thread, middle = np.zeros((2 * steps + 3, 3)), steps + 1
    first = last = middle
    for way in (-1, 1):
        place, last = (0.0, 0.0, float(way)), middle
        is_straight = False
        for step in range(1, steps + 2):
            ahead = _at_distance(place, step * _STEP if step <= steps else _FAR)
            place = _roomiest(balls, ahead, step * _STEP) if step <= steps else ahead
            # Steps that run straight on are one segment.
            last += 0 if is_straight and place == ahead else way
            is_straight = place == ahead
            for k in range(3):
                thread[last, k] = place[k]
        first = min(first, last)
    return thread[first : last + 1]


@inlined
def power_along(balls: Floats, i: int, a: Place, b: Place) -> float:
    """The value at which ball i reaches the segment."""
    ux, uy, uz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    x, y, z = balls[i, 0] - a[0], balls[i, 1] - a[1], balls[i, 2] - a[2]
    along = min(max((x * ux + y * uy + z * uz) / (ux * ux + uy * uy + uz * uz + 1e-300), 0.0), 1.0)
    return (x - along * ux) ** 2 + (y - along * uy) ** 2 + (z - along * uz) ** 2 - balls[i, 3]


@inlined
def _place(table: Floats, i: int) -> Place:
    return table[i, 0], table[i, 1], table[i, 2]


@allocating
def _powers(balls: Floats, thread: Floats) -> Floats:
    """The value at which each ball reaches the thread."""
    powers = np.full(len(balls), np.inf)
    for s in range(len(thread) - 1):
        # The first segment starts far away, where digits would be lost.
        a, b = _place(thread, max(s, 1)), _place(thread, s + 1 if s else 0)
        for i in range(len(balls)):
            powers[i] = min(powers[i], power_along(balls, i, a, b))
    return powers


@inner
def _crosses(a: Place, b: Place, thread: Floats) -> bool:
    """Whether the segment crosses the curtain an odd number of times."""
    uy, uz, odd = b[1] - a[1], b[2] - a[2], False
    after = uy * (thread[0, 2] - a[2]) - uz * (thread[0, 1] - a[1])
    for s in range(len(thread) - 1):
        before, after = after, uy * (thread[s + 1, 2] - a[2]) - uz * (thread[s + 1, 1] - a[1])
        if (before > 0) != (after > 0):
            p, q = _place(thread, s), _place(thread, s + 1)
            vy, vz = q[1] - p[1], q[2] - p[2]
            at_a = vy * (a[2] - p[2]) - vz * (a[1] - p[1])
            at_b = vy * (b[2] - p[2]) - vz * (b[1] - p[1])
            if (at_a > 0) != (at_b > 0):
                x = a[0] + (b[0] - a[0]) * at_a / (at_a - at_b)
                odd ^= x > p[0] + (q[0] - p[0]) * before / (before - after)
    return odd


@inlined
def _square(balls: Floats, i: int, j: int) -> float:
    x, y, z = balls[i, 0] - balls[j, 0], balls[i, 1] - balls[j, 1], balls[i, 2] - balls[j, 2]
    return x * x + y * y + z * z


@inlined
def _cone(balls: Floats, i: int, j: int) -> int:
    """Which of those ahead of ball i along x has ball j. The opposite cone is 23 less this."""
    x, y, z = balls[j, 0] - balls[i, 0], balls[j, 1] - balls[i, 1], balls[j, 2] - balls[i, 2]
    axis = 0 if abs(x) >= max(abs(y), abs(z)) else 1 if abs(y) >= abs(z) else 2
    return 4 * axis + 2 * (y > 0) + (z > 0)


@allocating
def _nearest_touching(balls: Floats, powers: Floats, level: float, clear: float) -> Ints:
    """For each ball and cone, the nearest that it touches at `level`, or -1.

    Only balls count that miss the thread until `clear`. A cone is at most 60 degrees wide, so the
    nearest leads on to the others, and a dense clump has few edges.
    """
    kept, radii, count, widest = np.empty(len(balls), np.int64), np.empty(len(balls)), 0, 0.0
    for i in range(len(balls)):
        if balls[i, 3] + level >= 0 and powers[i] >= clear:
            kept[count], radii[count] = i, math.sqrt(balls[i, 3] + level)
            count, widest = count + 1, max(widest, radii[count])
    nearest, squares = np.full(_CONES * len(balls), -1), np.full(_CONES * len(balls), np.inf)
    for a in range(count):
        i = kept[a]
        for b in range(a + 1, count):
            j = kept[b]
            if balls[j, 0] - balls[i, 0] > radii[a] + widest:
                break
            square = _square(balls, i, j)
            if 0 < square <= (radii[a] + radii[b]) ** 2:
                cone = _cone(balls, i, j)
                for slot, other in ((_CONES * i + cone, j), (_CONES * (j + 1) - 1 - cone, i)):
                    if square < squares[slot]:
                        nearest[slot], squares[slot] = other, square
    return nearest


@allocating
def _linked(balls: Floats, nearest: Ints, thread: Floats) -> _Graph:
    first, links, size = np.full(len(balls), -1), np.empty(6 * len(nearest), np.int64), 0
    for slot in range(len(nearest)):
        i, j = slot // _CONES, nearest[slot]
        # An edge that both its ends have chosen is taken from the first.
        if j > i or (j >= 0 and nearest[_CONES * (j + 1) - 1 - slot % _CONES] != i):
            odd = _crosses(_place(balls, i), _place(balls, j), thread)
            for tail, head in ((i, j), (j, i)):
                links[3 * size], links[3 * size + 1], links[3 * size + 2] = first[tail], head, odd
                first[tail], size = size, size + 1
    return _Graph(first, links[: 3 * size])


@inlined
def _cost(balls: Floats, i: int, j: int) -> float:
    """Two bonds cost less than a step across their angle, and a side less nearer the opening."""
    square, middle = _square(balls, i, j), 0.0
    for k in range(3):
        middle += (balls[i, k] + balls[j, k]) ** 2
    return square * math.sqrt(square * (1 + middle))


@allocating
def _cheapest_odd_loop(balls: Floats, graph: _Graph) -> Ints:
    """Such a loop has a side that crosses, so Dijkstra's search starts from an end of each."""
    (first, links), size = graph, len(balls)
    costs, parents, odd = np.empty(size), np.empty(size, np.int64), np.empty(size, np.int64)
    # A number of its own once a search has met a ball, and one more once it has settled it.
    marks, front = np.zeros(size, np.int64), np.empty(size, np.int64)
    is_spent = np.zeros(size, np.bool_)
    loop, length, best = np.empty(2 * size, np.int64), 0, np.inf
    for crossing in range(0, len(links), 6):
        start = links[crossing + 1]
        if not links[crossing + 2] or is_spent[start] or is_spent[links[crossing + 4]]:
            continue
        met, open_count = crossing + 1, 1
        costs[start], parents[start], odd[start], marks[start], front[0] = 0.0, -1, 0, met, start
        while open_count:
            least = 0
            for k in range(open_count):
                if costs[front[k]] < costs[front[least]]:
                    least = k
            i, open_count = front[least], open_count - 1
            front[least], marks[i], link = front[open_count], met + 1, first[i]
            if 2 * costs[i] >= best:
                break
            while link >= 0:
                j, parity = links[3 * link + 1], odd[i] ^ links[3 * link + 2]
                link = links[3 * link]
                cost = costs[i] + _cost(balls, i, j)
                if is_spent[j]:
                    continue
                if marks[j] >= met and parity != odd[j] and cost + costs[j] < best:
                    best, length = cost + costs[j], _joined_paths(parents, i, j, loop)
                if marks[j] < met:
                    front[open_count], open_count = j, open_count + 1
                if marks[j] < met or (marks[j] == met and cost < costs[j]):
                    costs[j], parents[j], odd[j], marks[j] = cost, i, parity, met
        # A search that has run to its end with no loop has shown that its component has none.
        for i in range(size if best == np.inf else 0):
            is_spent[i] |= marks[i] >= met
        is_spent[start] = True
    return loop[:length]


@inner
def _joined_paths(parents: Ints, i: int, j: int, loop: Ints) -> int:
    """Write the way from the root down to i, and from j back up, less what they share."""
    length, up = 0, i
    while up >= 0:
        length, up = length + 1, parents[up]
    down = length
    for k in range(down):
        loop[down - 1 - k], i = i, parents[i]
    while j >= 0:
        loop[length], length, j = j, length + 1, parents[j]
    shared = 0
    while shared + 1 < min(down, length - down) and loop[shared + 1] == loop[length - 2 - shared]:
        shared += 1
    for k in range(length - 1 - 2 * shared):
        loop[k] = loop[k + shared]
    return length - 1 - 2 * shared


@inner
def _fills_at(balls: Floats, loop: Ints, i: int, j: int, k: int, least: float) -> bool:
    """Whether these three close an opening among the loop's balls, from `least` on and before 0."""
    uu, vv = _square(balls, i, j), _square(balls, i, k)
    uv = (uu + vv - _square(balls, j, k)) / 2
    p, q = (uu + balls[i, 3] - balls[j, 3]) / 2, (vv + balls[i, 3] - balls[k, 3]) / 2
    s, t = (p * vv - q * uv) / (uu * vv - uv * uv), (q * uu - p * uv) / (uu * vv - uv * uv)
    value = s * p + t * q - balls[i, 3]
    if not (least <= value < -_ROUNDING and min(s, t, 1 - s - t) > -_ROUNDING):
        return False
    for m in loop:
        power = -balls[m, 3]
        for axis in range(3):
            centre = (1 - s - t) * balls[i, axis] + s * balls[j, axis] + t * balls[k, axis]
            power += (balls[m, axis] - centre) ** 2
        if power < value - _ROUNDING:
            return False
    return True


@inner
def _stays_open(balls: Floats, loop: Ints, powers: Floats) -> bool:
    """Whether it surely does until 0, among its own balls.

    It does until they reach the thread, and then until three of them close an opening.
    """
    least = 0.0
    for i in loop:
        least = min(least, powers[i])
    if least >= -_ROUNDING or len(loop) > _MOST_CHECKED:
        return least >= -_ROUNDING
    for a in range(len(loop)):
        for b in range(a):
            for c in range(b):
                if _fills_at(balls, loop, loop[a], loop[b], loop[c], least - _ROUNDING):
                    return False
    return True


@kernel
def linked_loops(
    balls: Floats, starts: Ints, levels: Floats, reaches: Floats, is_last: Flags
) -> Ints:
    """The balls along a loop, for each run of balls that has one. In a run, x ascends.

    A run's row of `levels` has the values to try, by which the loop must close. If it `is_last`,
    the balls that close the opening will do.
    """
    found, count = np.empty(len(balls), np.int64), 0
    for run in range(len(starts) - 1):
        own, tries = balls[starts[run] : starts[run + 1]], levels.shape[1]
        thread = _thread(own, int(reaches[run] / _STEP))
        powers = _powers(own, thread)
        for tried in range(tries + is_last[run]):
            if tried < tries:
                level = levels[run, tried]
            else:
                thread, level = _thread(own, 0), -_ROUNDING
                powers = _powers(own, thread)
            # The thread is found by trial, and may graze balls that a better one would miss.
            for clear in (max(level, -_GRAZE), -_ROUNDING):
                nearest = _nearest_touching(own, powers, level, clear)
                loop = _cheapest_odd_loop(own, _linked(own, nearest, thread))
                if _stays_open(own, loop, powers):
                    break
            for i in loop:
                found[count], count = starts[run] + i, count + 1
            if len(loop):
                break
    return found[:count]
