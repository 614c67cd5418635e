"""The cohort model's sums over members and years. Each kernel fills arrays that its caller has made."""

from typing import NamedTuple

import numpy as np

from valuation._jit import kernel
from valuation.cohort.careers import Careers
from valuation.cohort.members import AGES, Ages
from valuation.curves import Floats

# The parts of a benefit. After them come two for each rate of entry age normal: its liability's, and its normal cost's.
ABO, PUC, PVB, ABO_COST, PUC_COST, DEFERRED, RETIRED, ENTRY_AGE = range(8)

# Compiled loops take this many years at a time, and what is left over one by one.
_STRIDE = 32


class Groups(NamedTuple):
    """The pensions of members who are of one age now, and which start in one year."""

    starts: Ages
    spans: Ages
    """How many years of `chances` are filled in."""
    chances: Floats
    """The share of the pension that is paid, by [group, year from its start]."""
    pensions: Floats
    """The expected first pension, by [group, part]."""


@kernel(error_model="numpy", fastmath={"contract"}, _nrt=False)
def exits(
    cohorts: Ages,
    pay: Floats,
    c: Careers,
    balance_scale: float,
    deaths: Floats,
    arrives: Floats,
    entry_age: Floats,
    normal_age: int,
    interest: float,
    shares: Floats,
    pensions: Floats,
    refunds: Floats,
    payroll: Floats,
) -> None:
    """Follows the actives until they leave. `entry_age` is as `EntryAge.of_actives` gives it.

    Fills in new pensions by [cohort, year of start, part], refunds by [0, year, part], and payroll by year. `shares` is
    room for a member's parts of the PVB under entry age normal.
    """
    for cohort, age in enumerate(cohorts):
        for s in range(pay.shape[1]):
            if pay[age, s] == 0:
                continue
            for i in range(len(shares)):
                pvb = entry_age[i // 2, 0, cohort, s]
                shares[i] = entry_age[i // 2, 1 + i % 2, cohort, s] / pvb if pvb > 0 else 0.0
            hired, year, grown = np.uint64(age - s), 0, 1.0  # unsigned indices are not checked for wrapping
            at_work = members = pay[age, s] / c.pay[hired, s]
            pension, next_pension = c.pension[hired, s], c.pension[hired, s + 1]
            balance, next_balance = c.balance[hired, s], c.balance[hired, s + 1] / (1 + interest)
            while at_work > 1e-12 * members:
                payroll[year] += at_work * c.pay[hired, s + year]
                dies = deaths[age, age + year]
                year, grown, alive = year + 1, grown * (1 + interest), at_work * (1 - dies)
                n = np.uint64(s + year)
                retire, defer, refund = c.retire[hired, n], c.defer[hired, n], c.refund[hired, n]
                if retire:
                    retiring = alive * retire * c.early_factor[hired, n]
                    _add(pensions, cohort, year, retiring, pension, next_pension, c.pension[hired, n], s, n, shares)
                if defer:
                    deferring, start = alive * defer * arrives[age, age + year], max(year, normal_age - age)
                    _add(pensions, cohort, start, deferring, pension, next_pension, c.pension[hired, n], s, n, shares)
                refunded = (at_work - alive + alive * refund) * balance_scale
                held, next_held = balance * grown, next_balance * grown
                _add(refunds, 0, year, refunded, held, next_held, c.balance[hired, n], s, n, shares)
                at_work *= (1 - dies) * (1 - retire - defer - refund)


@kernel(error_model="numpy", fastmath={"contract"}, _nrt=False, forceinline=True)
def _add(
    parts: Floats,
    row: int,
    year: int,
    members: float,
    earned: float,
    next_year: float,
    final: float,
    service: int,
    final_service: np.uint64,
    shares: Floats,
) -> None:
    """Adds the parts of a benefit that is `earned` so far, and will be `final`."""
    whole, own = members * final, parts[row, np.uint64(year)]
    for_a_year = whole / final_service
    own[ABO] += members * earned
    own[PUC] += for_a_year * service
    own[PVB] += whole
    own[ABO_COST] += members * (next_year - earned)
    own[PUC_COST] += for_a_year
    for i in range(len(shares)):
        own[ENTRY_AGE + i] += whole * shares[i]


@kernel(fastmath={"contract"}, _nrt=False)
def list_groups(
    cohorts: Ages,
    new_pensions: Floats,
    deferred: Floats,
    retired: Floats,
    normal_age: int,
    deaths: Floats,
    offset: float,
    survivor_shares: tuple[float, float],
    out: Groups,
) -> int:
    """Lists the groups that have a pension, and returns their number. `out.pensions` must hold zeros."""
    pensions, count = out.pensions, 0
    for cohort, age in enumerate(cohorts):
        for start in range(new_pensions.shape[1]):
            if new_pensions[cohort, start, PVB]:
                for part in range(pensions.shape[1]):
                    pensions[count, part] = new_pensions[cohort, start, part]
                count = _follow(age, start, deaths, offset, survivor_shares[0], out, count)
    for age in range(AGES):
        if deferred[age]:
            pensions[count, DEFERRED] = deferred[age]
            count = _follow(age, max(normal_age - age, 0), deaths, offset, survivor_shares[0], out, count)
        if retired[age]:
            pensions[count, RETIRED] = retired[age]
            count = _follow(age, 0, deaths, offset, survivor_shares[1], out, count)
    return count


@kernel(fastmath={"contract"}, _nrt=False)
def _follow(age: int, start: int, deaths: Floats, offset: float, survivor_share: float, out: Groups, group: int) -> int:
    """Fills in a group's chances, and returns the next group. A survivor is paid with the chance p(1 − p)."""
    dying, chances, alive = deaths[age, age + start :], out.chances[group], 1.0
    for k in range(len(dying)):
        paid = alive * (1 - offset * dying[k])
        chances[k] = paid * (1 + survivor_share * (1 - paid))
        alive *= 1 - dying[k]
    span = min(-(-len(dying) // _STRIDE) * _STRIDE, AGES - start)
    for k in range(len(dying), span):
        chances[k] = 0.0
    out.starts[group], out.spans[group] = start, span
    return group + 1


@kernel(fastmath={"reassoc", "contract"}, _nrt=False)
def annuities(groups: Groups, factors: Floats, indices: Floats, lengths: Ages, out: Floats) -> None:
    """Today's value of a first pension of 1, by [index, group].

    `indices` has the indices one below another, and `lengths` their numbers of rows.
    """
    chances = groups.chances
    for group in range(len(chances)):
        start, first_row = groups.starts[group], 0
        discount = factors[start:]
        for i in range(len(lengths)):
            row, total = first_row + min(start, lengths[i] - 1), 0.0
            for k in range(groups.spans[group]):
                total += chances[group, k] * discount[k] * indices[row, k]
            out[i, group] = total
            first_row += lengths[i]


@kernel(fastmath={"contract"}, _nrt=False)
def pay_out(groups: Groups, pensions: Floats, index: Floats, out: Floats) -> None:
    """Adds the payments of `pensions`, by [group, layer], to `out`, by [layer, year]."""
    chances = groups.chances
    for group in range(len(chances)):
        start = groups.starts[group]
        rises = min(start, len(index) - 1)
        for layer in range(len(out)):
            pension, row = pensions[group, layer], out[layer, start:]
            for k in range(groups.spans[group] if pension else 0):
                row[k] += pension * (chances[group, k] * index[rises, k])
