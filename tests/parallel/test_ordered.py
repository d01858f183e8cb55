import threading

import pytest

from openms_peakplugins import ParameterError
from openms_peakplugins.parallel.ordered import map_in_order, thread_count


def test_calls_overlap_and_results_keep_their_order():
    second_is_done = threading.Event()

    def work(number):
        if number == 0:
            assert second_is_done.wait(30)
        second_is_done.set()
        return number

    assert list(map_in_order(work, zip(range(50)), 2)) == list(range(50))


def test_reads_only_a_few_ahead():
    numbers = iter(range(1000))
    results = map_in_order(abs, zip(numbers), 2)
    next(results)
    assert next(numbers) <= 8


@pytest.mark.parametrize("threads", [-1, 1.5, 100_000, "2"])
def test_wrong_number_of_threads(threads):
    with pytest.raises(ParameterError, match="threads"):
        thread_count(threads)
