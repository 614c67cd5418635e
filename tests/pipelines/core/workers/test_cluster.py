import itertools
import math
import os
import socket
import sys
import time

import pytest

from models.errors import PensionmarkError
from pipelines.core.workers import cluster
from pipelines.core.workers.cluster import Failure, map_in_order, map_unordered, when_idle


def test_results_come_back_in_order():
    assert map_in_order(math.factorial, range(7), workers=2) == [1, 1, 2, 6, 24, 120, 720]


def test_the_functions_own_error_is_raised():
    with pytest.raises(ValueError, match="negative"):
        map_in_order(math.factorial, [3, -1])


def test_a_hang_costs_only_its_own_item():
    results = dict(map_unordered(time.sleep, [600, 0], seconds=2, workers=1))
    assert results == {0: Failure("stopped at the time limit of 2 seconds"), 1: None}


def test_a_crashed_worker_is_replaced():
    results = dict(map_unordered(os._exit, [3, 4], workers=1))
    assert [results[0].reason[-8:], results[1].reason[-8:]] == ["status 3", "status 4"]


def test_what_a_function_prints_does_not_corrupt_its_result():
    assert map_in_order(print, ["noise"]) == [None]


def test_a_chore_is_done_once_and_only_if_there_is_a_wait():
    done = []
    with when_idle(lambda: done.append("chore")):
        assert (map_in_order(abs, []), done) == ([], [])
        assert map_in_order(abs, [-1, -2, -3], workers=1) == [1, 2, 3]
    assert done == ["chore"]


def test_items_are_drawn_only_as_needed():
    results = map_unordered(abs, itertools.count(-5), workers=1)
    assert next(results) in {(0, 5), (1, 4)}
    results.close()


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(PensionmarkError, match=f"{address} cannot be reached"):
            map_in_order(abs, [1], scheduler=address)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(PensionmarkError, match=r"pensionmark\[dask\]"):
        map_in_order(abs, [1], scheduler="tcp://127.0.0.1:1")
