"""Order statistics without sorting: values are counted into buckets, and only those with a wanted rank are ordered."""

import numpy as np
from numpy.typing import NDArray

from valuation.curves import Floats
from valuation.projection.aligned import aligned_zeros
from valuation.projection.policy import rule
from valuation.projection.vectors import KEYS, lowest_bit, matches

Ranks = NDArray[np.int64]
_Keys = NDArray[np.uint16]
_Counts = NDArray[np.uint32]
Room = tuple[_Counts, _Keys, _Counts, Floats]

_BUCKETS = 4096
_STRIDE = 32
_SAMPLE = 256
_CHUNK = 256
_CROWDED = 128


def rank_room(paths: int) -> Room:
    """What `find_ranks` works in. It also tells it how many paths there are."""
    keys = aligned_zeros((paths + -paths % KEYS,), np.uint16)
    keys[paths:] = _BUCKETS
    return aligned_zeros((_BUCKETS,), np.uint32), keys, np.empty(len(keys) // KEYS, np.uint32), np.empty(paths)


@rule
def find_ranks(values: Floats, ranks: Ranks, room: Room, found: Floats) -> None:
    """`ranks` ascend, and 0 is a row's least value."""
    counts, keys, starts, members = room
    for row in range(len(values)):
        x = values[row, : len(members)]
        _count(x, keys, counts)
        bucket, before, gathered = 0, 0, -1
        tie, tie_start, tie_end = 0.0, 0, 0
        for wanted in range(len(ranks)):
            rank = ranks[wanted]
            bucket, before = _bucket_of(rank, counts, bucket, before)
            # A floor or a cap puts thousands of equal values in one bucket, and counting them beats gathering them.
            if counts[bucket] > _CROWDED and gathered != bucket and not tie_start <= rank < tie_end:
                tie = _first_member(x, keys, bucket)
                tie_start, tie_end = _ranks_of(tie, x)
            if tie_start <= rank < tie_end:
                found[row, wanted] = tie
                continue
            if gathered != bucket:
                gathered = bucket
                _gather(x, keys, bucket, starts, members)
            found[row, wanted] = _select(members, int(counts[bucket]), rank - before)


@rule
def _count(x: Floats, keys: _Keys, counts: _Counts) -> None:
    """Gives each value its bucket as a key. The buckets span a sample, and the two at the ends take what is beyond."""
    low = high = x[0]
    for i in range(min(len(x), _SAMPLE)):
        low, high = min(low, x[i]), max(high, x[i])
    scale = (_BUCKETS - 3) / max(high - low, 1e-100)
    for bucket in range(_BUCKETS):
        counts[bucket] = 0
    for start in range(0, len(x), _CHUNK):
        part, part_keys = x[start : start + _CHUNK], keys[start:]
        for i in range(len(part)):
            part_keys[i] = np.int32(min(max((part[i] - low) * scale, -1.0), _BUCKETS - 2.0) + 1.0)
        for i in range(len(part)):
            counts[part_keys[i]] += 1


@rule
def _bucket_of(rank: int, counts: _Counts, bucket: int, before: int) -> tuple[int, int]:
    """The bucket that holds `rank`, and the number of values before it, from an earlier such pair."""
    while bucket + _STRIDE < _BUCKETS:
        ahead, after = counts[bucket:], before
        for i in range(_STRIDE):
            after += int(ahead[i])
        if after > rank:
            break
        bucket, before = bucket + _STRIDE, after
    while before + int(counts[bucket]) <= rank:
        bucket, before = bucket + 1, before + int(counts[bucket])
    return bucket, before


@rule
def _first_member(x: Floats, keys: _Keys, bucket: int) -> float:
    place = 0
    while keys[place] != bucket:
        place += 1
    return float(x[place])


@rule
def _ranks_of(value: float, x: Floats) -> tuple[int, int]:
    """The first rank that `value` holds, and the one after its last."""
    start, end = 0, 0
    for i in range(len(x)):
        start += x[i] < value
        end += x[i] <= value
    return start, end


@rule
def _gather(x: Floats, keys: _Keys, bucket: int, starts: _Counts, members: Floats) -> None:
    """The runs of keys that hold a member are listed first, with no branch for the processor to guess wrong."""
    runs = count = 0
    for run in range(len(starts)):
        starts[np.uint64(runs)] = run * KEYS
        runs += matches(keys, run * KEYS, bucket) != 0
    for run in range(runs):
        start = int(starts[run])
        bits = matches(keys, start, bucket)
        while bits:
            members[count] = x[start + lowest_bit(bits)]
            count, bits = count + 1, bits & (bits - 1)


@rule
def _select(x: Floats, count: int, rank: int) -> float:
    """Hoare's selection among the first `count` values, which it reorders."""
    left, right = 0, count - 1
    while left < right:
        pivot, i, j = x[rank], left, right
        while i <= j:
            while x[i] < pivot:
                i += 1
            while x[j] > pivot:
                j -= 1
            if i <= j:
                x[i], x[j] = x[j], x[i]
                i, j = i + 1, j - 1
        left, right = i if j < rank else left, j if rank < i else right
    return float(x[rank])
