import gc
import threading
import weakref

import numpy as np

from eigenscope.base.cache import Cache, computed_once

MEGABYTE = 1 << 20


def holds(cache, key):
    return cache.get(key, lambda: None) is not None


def test_the_oldest_entries_go_when_the_arrays_exceed_the_capacity():
    cache = Cache(capacity=100 * MEGABYTE)
    for key in range(30):
        cache.get(key, lambda: np.empty(9 * MEGABYTE, np.uint8))  # an entry is charged one more

    assert all(holds(cache, key) for key in range(20, 30))
    assert not holds(cache, 19)


def test_an_array_that_entries_share_counts_once():
    cache, shared = Cache(capacity=100 * MEGABYTE), np.empty(60 * MEGABYTE, np.uint8)
    for key in range(50):
        cache.get(key, lambda key=key: shared[key:])

    assert all(holds(cache, key) for key in range(10, 50))
    assert not holds(cache, 9)


def test_arrays_count_wherever_a_result_holds_them_and_whenever_it_computes_them():
    class Diagnostics:
        def __init__(self):
            self.by_name, self.itself = {"weights": np.empty(4 * MEGABYTE, np.uint8)}, self

        @computed_once
        def residuals(self):
            return np.empty(5 * MEGABYTE, np.uint8)

    cache = Cache(capacity=400 * MEGABYTE)
    kept = []
    for key in range(100):
        result = cache.get(key, Diagnostics)
        kept.append(weakref.ref(result.residuals))
    gc.collect()

    # 40 entries of 10 MB fit, and the residuals of the newest eight are not counted yet.
    assert 40 <= sum(each() is not None for each in kept) <= 44


def test_two_objects_compute_a_property_at_the_same_time_and_once_each():
    both_inside = threading.Barrier(2, timeout=10)

    class Thing:
        @computed_once
        def place(self):
            return both_inside.wait()

    first, second = Thing(), Thing()
    thread = threading.Thread(target=lambda: first.place)
    thread.start()
    assert second.place in (0, 1)
    thread.join()

    assert {first.place, second.place} == {0, 1}
