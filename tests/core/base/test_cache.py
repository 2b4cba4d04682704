import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from core.base import memory
from core.base.cache import Cache, cached
from core.base.errors import InputError
from core.base.memory import Busy, Store


class Owner:
    pass


def test_all_caches_share_one_budget_and_the_least_recently_used_go(monkeypatch):
    monkeypatch.setattr("core.base.cache.STORE", Store(5))
    one, other = Cache(len), Cache(len)
    for cache, key in ((one, "aa"), (other, "bb"), (one, "aa"), (one, "cc")):
        cache.get(key, lambda key=key: key)
    assert [one.peek("aa"), other.peek("bb"), one.peek("cc"), other.peek("aa")] == ["aa", None, "cc", None]


def test_what_is_needed_or_held_is_never_dropped_and_past_it_the_server_is_busy():
    store, upload = Store(10), Owner()
    store.put("old", "old", 3)
    store.put("job", "job", 4, needed_for=600)
    store.hold(upload, 3)
    with pytest.raises(Busy, match="busy"):
        store.put("second job", "second job", 4, needed_for=600)
    store.put("result", "result", 4)  # too large to keep, which is no fault
    assert store.keys() == ["old", "job"]
    del upload
    store.put("second job", "second job", 4, needed_for=600)
    assert (store.keys(), store.used) == (["job", "second job"], 8)


def test_the_budget_is_read_from_the_environment(monkeypatch):
    monkeypatch.setenv(memory.VARIABLE, "2000")
    assert memory.budget_bytes() == 2e9
    for bad in ("2GB", "10", "-1"):
        monkeypatch.setenv(memory.VARIABLE, bad)
        with pytest.raises(InputError, match=memory.VARIABLE):
            memory.budget_bytes()


def test_threads_that_ask_together_share_one_making():
    made = []

    @cached(2000)
    def make(key):
        time.sleep(0.02)
        made.append(object())
        return made[-1]

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(make, ["key"] * 8)) == {made[0]}


def test_what_a_drag_stores_is_dropped_unless_it_is_asked_for_again():
    store = Store(1e6)
    for position in range(100):
        with store.briefly():
            store.put(position, "run", 10)
            assert store.get(position) and (store.get("contours") or position == 0)
            if position == 0:
                store.put("contours", "lines", 10)
        if position == 5:
            store.get(5)
    assert store.keys() == [5, *range(96, 100), "contours"]


def test_workers_that_run_keep_their_room_when_freed_memory_stays_resident():
    store = Store(300)
    store.put("result", "result", 250)
    store.reserve_for_workers(175, 600)
    for _ in range(100):
        store.allow(-10)
        store.reserve_for_workers(175, 600)
    store.put("job", "job", 50, needed_for=600)  # small work goes on beside them
    assert store.used == 225
    with pytest.raises(Busy):
        store.put("another", "job", 50, needed_for=600)
    with pytest.raises(Busy):
        Store(100).reserve_for_workers(175, 600)
