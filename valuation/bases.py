"""The curve that a basis sets for a plan."""

from typing import TYPE_CHECKING

from models.errors import InputError
from valuation.curves import ZeroCurve

if TYPE_CHECKING:
    from models.bases import Basis


def basis_curve(
    basis: "Basis",
    quoted: ZeroCurve | None = None,
    *,
    inflation: float | None = None,
    municipal_rate: float | None = None,
) -> ZeroCurve:
    """Nominal zero rates. `quoted` is the market curve that the basis names, on the measurement date.

    Deflating payments at the plan's inflation and discounting them at real rates (Novy-Marx and Rauh) is the same as
    compounding inflation into those rates. PERC (2021) adds inflation to its real rate instead.
    """
    if basis.curve is not None:
        if quoted is None:
            raise InputError(f"the basis needs the {basis.curve} curve")
        curve = quoted.plus_inflation(_given(inflation, "inflation_rate")) if basis.needs_inflation else quoted
    elif basis.real_rate is not None:
        curve = ZeroCurve.flat(basis.real_rate + _given(inflation, "inflation_rate"))
    elif basis.municipal_tax_rate is not None:
        curve = ZeroCurve.flat(_given(municipal_rate, "municipal_bond_rate") / (1 - basis.municipal_tax_rate))
    else:
        curve = ZeroCurve.flat(_given(basis.rate, "rate"))
    return curve.plus_spread(basis.spread) if basis.spread else curve


def _given(value: float | None, name: str) -> float:
    if value is None:
        raise InputError(f"the basis needs the plan's {name}, and none is given")
    return value
