import numpy as np
import pytest

from valuation.today.history import _line_up

MONTH_ENDS = np.array([30, 58, 89, 119])


def lined_up(starts, until):
    ends, bounds, first_months = np.full((3, len(starts) + 1), 99)
    count = _line_up(np.array(starts), np.array(until), MONTH_ENDS, ends, bounds, first_months)
    return count, ends[:-1].tolist(), bounds[: count + 1].tolist(), first_months[:count].tolist()


def test_a_position_is_valued_from_its_own_day_to_the_day_before_its_end():
    assert lined_up([30, 30, 31, 100], [58, 500, 59, 110]) == (3, [1, 4, 2, 3], [0, 2, 3, 4], [0, 1, 3])


@pytest.mark.parametrize(("starts", "until"), [([31, 30], [60, 60]), ([30, 30], [90, 60])])
def test_positions_out_of_order_are_refused(starts, until):
    assert lined_up(starts, until)[0] == -1
