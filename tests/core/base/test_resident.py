from types import SimpleNamespace

import numpy as np
import pytest

from core.base.memory import Busy, Store
from core.base.resident import Governor


def test_memory_that_no_cache_counts_takes_room_from_the_caches():
    store = Store(100e6)
    for key in range(10):
        store.put(key, "value", 10e6, needed_for=600 if key < 3 else 0)
    resident = Governor(store, 0).resident()
    uncounted = np.ones(15_000_000)
    assert Governor(store, 0).resident() > resident + 0.5 * uncounted.nbytes
    Governor(store, budget=0).check()
    assert store.keys() == [0, 1, 2]
    with pytest.raises(Busy):
        store.require(1e6)
    Governor(store, budget=1e15).check()
    store.require(70e6)


def test_the_oldest_go_first_and_small_work_always_has_room():
    store = Store(100e6)
    for key in range(10):
        store.put(key, "value", 10e6)
    store.allow(-25e6)
    assert store.keys() == list(range(3, 10))
    store.allow(-1e9)
    store.require(15e6)


def test_a_shortage_refuses_the_largest_work_and_new_work_only():
    store = Store(100e6)
    for key, size in (("large", 80e6), ("small", 15e6)):
        store.put(key, "value", size, needed_for=600)
    store.put("small", "value", 25e6, needed_for=600)
    for key, size in (("new", 1e6), ("large", 80e6)):
        with pytest.raises(Busy):
            store.put(key, "value", size, needed_for=600)
    assert store.keys() == ["small"]


def test_the_server_alone_leaves_room_for_workers(monkeypatch):
    governor, own = Governor(Store(1e6), budget=600e6), 400e6
    monkeypatch.setattr("psutil.Process.memory_info", lambda _: SimpleNamespace(rss=own))
    for workers, spare in ((0, -10e6), (100e6, -50e6)):
        monkeypatch.setattr(governor, "resident", lambda workers=workers: own + workers)
        assert governor.spare() == pytest.approx(spare)
