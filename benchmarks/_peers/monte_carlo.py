"""The standard layered policy in NumPy and in JAX, with the engine's own shortcuts, such as running sums."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from models.fields.projections import PERCENTILES
from valuation.curves import Floats
from valuation.policies.amortization import Amortization
from valuation.projection.engine import Recursion

POLICY = Amortization()


class Book(NamedTuple):
    """Plans down the rows, each figure a column that broadcasts over paths; schedules have the year first."""

    assets: Any
    rate: Any
    growth: Any
    per_dollar: Any
    floor: Any
    median_growth: Any
    payroll: Any
    benefits: Any
    normal_cost: Any
    liability: Any

    @classmethod
    def of(cls, runs: Sequence[Recursion]) -> "Book":
        def figures(run: Recursion) -> tuple[Any, ...]:
            plan, owed = run.setting.plan, run.setting.promises
            per_dollar = 1 / owed.annuity(POLICY.years, plan.payroll_growth)
            fixed = (
                plan.assets_usd,
                owed.rate,
                1 + plan.payroll_growth,
                per_dollar,
                plan.member_rate,
                1 + plan.assumed_return,
            )
            return *fixed, owed.payroll, owed.benefits, owed.normal_cost, owed.liability

        return cls(*(np.array(column).T[..., None] for column in zip(*map(figures, runs), strict=True)))

    def batches(self, size: int) -> Iterator["Book"]:
        """One plan's figures become scalars, which NumPy broadcasts fastest."""
        for first in range(0, len(self.assets), size):
            yield Book(*(x[..., first, 0] if size == 1 else x[..., first : first + size, :] for x in self))


def _year(xp: Any, book: Book, year: Any, state: tuple[Any, ...], expired: tuple[Any, Any], shock: Any) -> Any:
    """The next state and the new layer. Cash flows fall at mid-year."""
    assets, gain, recent, deferred, payment, balance = state
    recent = recent + gain - expired[0]
    deferred = deferred + gain - recent * (1 / POLICY.smoothing_years)
    corridor = POLICY.smoothing_corridor * assets
    unfunded = book.liability[year] - assets + xp.maximum(xp.minimum(deferred, corridor), -corridor)
    layer = (unfunded - balance) * book.per_dollar
    payment = payment * book.growth + layer - expired[1] * book.growth**POLICY.years
    balance = unfunded * (1 + book.rate) - payment * (1 + book.rate / 2)
    net_cost, least = (
        book.normal_cost[year] - book.benefits[year],
        book.floor * book.payroll[year] - book.benefits[year],
    )
    flow = xp.maximum(payment + net_cost, least)
    earned = book.median_growth * shock - 1
    at_work = assets + flow * 0.5
    return (assets + flow + at_work * earned, at_work * (earned - book.rate), recent, deferred, payment, balance), layer


def _numpy_assets(book: Book, shocks: Floats) -> Iterator[Floats]:
    """No fund of the benchmark runs out, so the peers are spared that case."""
    state = (book.assets + np.zeros_like(shocks[0]), 0.0, 0.0, 0.0, 0.0, 0.0)
    gains, layers = deque([0.0] * POLICY.smoothing_years), deque([0.0] * POLICY.years)
    for year, shock in enumerate(shocks):
        gains.append(state[1])
        state, layer = _year(np, book, year, state, (gains.popleft(), layers.popleft()), shock)
        layers.append(layer)
        yield state[0]


def numpy_last_year(book: Book, shocks: Floats, batch: int) -> Floats:
    return np.vstack([deque(_numpy_assets(part, shocks), 1)[0] / part.liability[-1] for part in book.batches(batch)])


def _by_sorting(xp: Any, values: Any) -> Any:
    place = np.array(PERCENTILES) / 100 * (values.shape[-1] - 1)
    ordered, below = xp.sort(values, axis=-1), place.astype(int)
    return ordered[..., below] * (1 - place % 1) + ordered[..., below + 1] * (place % 1)


def numpy_percentiles(book: Book, shocks: Floats, batch: int, *, sort: bool) -> Floats:
    """By plan, year and percentile."""
    find = partial(_by_sorting, np) if sort else lambda values: np.percentile(values, PERCENTILES, axis=-1).T
    return np.concatenate(
        [
            np.stack(
                [np.atleast_2d(find(a) / part.liability[y]) for y, a in enumerate(_numpy_assets(part, shocks), 1)], 1
            )
            for part in book.batches(batch)
        ]
    )


def jax_work(book: Book, shocks: Floats, *, percentiles: bool) -> Callable[[], Floats]:
    """A compiled scan over the years, in double precision, and called plan by plan."""
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)

    @jax.jit
    def one_plan(plan: Book, shocks: Any) -> Any:
        def step(carried: Any, year: Any) -> Any:
            state, gains, layers = carried
            slots = year % POLICY.smoothing_years, year % POLICY.years
            after, layer = _year(jnp, plan, year, state, (gains[slots[0]], layers[slots[1]]), shocks[year])
            rings = gains.at[slots[0]].set(state[1]), layers.at[slots[1]].set(layer)
            return (after, *rings), after[0] if percentiles else None

        zero = jnp.zeros_like(shocks[0])
        rings = (jnp.zeros((years, len(zero))) for years in (POLICY.smoothing_years, POLICY.years))
        last, assets = jax.lax.scan(step, ((plan.assets + zero, *[zero] * 5), *rings), jnp.arange(len(shocks)))
        return _by_sorting(jnp, assets) / plan.liability[1:, None] if percentiles else last[0][0] / plan.liability[-1]

    plans, on_device = jax.device_put((list(book.batches(1)), shocks))
    return lambda: np.array([one_plan(plan, on_device) for plan in plans])
