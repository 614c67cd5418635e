"""The cohort model's sums over members and years. Each kernel fills arrays that its caller has made."""

from valuation._jit import kernel
from valuation.cohort.careers import Careers
from valuation.cohort.members import AGES, Ages
from valuation.curves import Floats

# The parts of a benefit that `exits` fills in. After them comes one for each of its `shares` of the PVB.
ABO, PUC, PVB, ABO_COST, PUC_COST, SHARED_PARTS = range(6)


@kernel(error_model="numpy")
def exits(
    cohorts: Ages,
    pay: Floats,
    c: Careers,
    deaths: Floats,
    arrives: Floats,
    shares: Floats,
    normal_age: int,
    interest: float,
    pensions: Floats,
    refunds: Floats,
    payroll: Floats,
) -> None:
    """Follows the actives until they leave.

    Fills in new pensions by [cohort, year of start, part], refunds by [year, part], and payroll by year.
    """
    for cohort, age in enumerate(cohorts):
        for s in range(pay.shape[1]):
            if pay[age, s] == 0:
                continue
            hired, year, grown, weights = age - s, 0, 1.0, shares[cohort, s]
            at_work = members = pay[age, s] / c.pay[hired, s]
            pension, next_pension = c.pension[hired, s], c.pension[hired, s + 1]
            balance, next_balance = c.balance[hired, s], c.balance[hired, s + 1] / (1 + interest)
            while at_work > 1e-12 * members:
                payroll[year] += at_work * c.pay[hired, s + year]
                alive = at_work * (1 - deaths[age, age + year])
                year, grown = year + 1, grown * (1 + interest)
                n = s + year
                retire, defer, refund = c.retire[hired, n], c.defer[hired, n], c.refund[hired, n]
                if retire:
                    retiring = alive * retire * c.early_factor[hired, n]
                    _add(pensions[cohort, year], retiring, pension, next_pension, c.pension[hired, n], s, n, weights)
                if defer:
                    deferring, start = alive * defer * arrives[age, age + year], max(year, normal_age - age)
                    _add(pensions[cohort, start], deferring, pension, next_pension, c.pension[hired, n], s, n, weights)
                refunded = at_work - alive + alive * refund
                _add(refunds[year], refunded, balance * grown, next_balance * grown, c.balance[hired, n], s, n, weights)
                at_work = alive * (1 - retire - defer - refund)


@kernel(error_model="numpy", inline="always")
def _add(
    parts: Floats,
    members: float,
    earned: float,
    next_year: float,
    final: float,
    service: int,
    final_service: int,
    shares: Floats,
) -> None:
    """Adds the parts of a benefit that is `earned` so far, and will be `final`."""
    whole = members * final
    parts[ABO] += members * earned
    parts[PUC] += whole / final_service * service
    parts[PVB] += whole
    parts[ABO_COST] += members * (next_year - earned)
    parts[PUC_COST] += whole / final_service
    for i in range(len(shares)):
        parts[SHARED_PARTS + i] += whole * shares[i]


@kernel(inline="always")
def _chances(deaths: Floats, offset: float, survivor_share: float, out: Floats) -> None:
    """The share of a pension that is paid in each of its years. A survivor is paid with the chance p(1 − p)."""
    alive = 1.0
    for k in range(len(deaths)):
        paid = alive * (1 - offset * deaths[k])
        out[k] = paid * (1 + survivor_share * (1 - paid))
        alive *= 1 - deaths[k]


@kernel(fastmath={"reassoc", "contract"})
def annuities(
    ages: Ages,
    starts: Ages,
    survivor_shares: Floats,
    deaths: Floats,
    offset: float,
    factors: Floats,
    indices: Floats,
    lengths: Ages,
    more_indices: Floats,
    more_lengths: Ages,
    worth: Floats,
    out: Floats,
) -> None:
    """Today's value of a first pension of 1, by [group, index].

    `indices` has the indices one below another, and `lengths` their numbers of rows; `more_indices` follow them.
    `worth` is room to work in.
    """
    for group in range(len(ages)):
        age, start = ages[group], starts[group]
        _chances(deaths[age, age + start :], offset, survivor_shares[group], worth)
        years, discount = AGES - age - start, factors[start:]
        for k in range(years):
            worth[k] *= discount[k]
        _indexed(worth, years, start, indices, lengths, out[group])
        _indexed(worth, years, start, more_indices, more_lengths, out[group, len(lengths) :])


@kernel(inline="always")
def _indexed(worth: Floats, years: int, start: int, indices: Floats, lengths: Ages, out: Floats) -> None:
    first_row = 0
    for i in range(len(lengths)):
        index, total = indices[first_row + min(start, lengths[i] - 1)], 0.0
        for k in range(years):
            total += worth[k] * index[k]
        out[i] = total
        first_row += lengths[i]


@kernel
def pay_out(
    ages: Ages,
    starts: Ages,
    survivor_shares: Floats,
    deaths: Floats,
    offset: float,
    pensions: Floats,
    index: Floats,
    paid: Floats,
    out: Floats,
) -> None:
    """Adds the payments of `pensions`, by [group, layer], to `out`, by [layer, year]. `paid` is room to work in."""
    for group in range(len(ages)):
        age, start = ages[group], starts[group]
        _chances(deaths[age, age + start :], offset, survivor_shares[group], paid)
        years, rises = AGES - age - start, index[min(start, len(index) - 1)]
        for k in range(years):
            paid[k] *= rises[k]
        for layer in range(len(out)):
            pension, row = pensions[group, layer], out[layer, start:]
            for k in range(years if pension else 0):
                row[k] += pension * paid[k]
