"""What must be true of a triple. One that fails is kept for a person to review."""

from pipelines.reports.disclosure import NO_RATE, UNIT_IN_DOUBT, Disclosure
from pipelines.reports.finding.printed_triple import is_shaped

# The step up over the step down is exp(-0.01 × convexity / duration): about 0.83, and never near a half.
_SMALLEST_STEP_RATIO = 0.55
_USUAL_STEP_RATIOS = (0.76, 0.9)
_ODD_STEP_RATIO = 0.68
_DURATIONS = (2.0, 32.0)
_HIGHEST_RATE = 0.1
# No plan's liability, in dollars, moves by more than this for one point.
LARGEST_STEP = 2e11


def check(row: Disclosure, rounding: float) -> None:
    """`rounding` is what the last printed digit is worth, in dollars."""
    down, current, up = row.amounts
    first, second = down - current, current - up
    if row.varies == "trend":
        if min(-first, -second) < -rounding:
            row.doubt("the liability does not rise with the trend rate")
        elif row.is_ocr and first * second and not is_shaped(row.amounts):
            row.doubt("the two steps are too unlike in size")
        return
    if min(first, second) < 0 or first + second == 0:
        row.doubt("the liability does not fall as the discount rate rises")
    elif second > first + 2 * rounding:
        row.doubt("the triple is not convex: a point up moves the liability more than a point down")
    elif second < _SMALLEST_STEP_RATIO * first - 2 * rounding:
        row.doubt("the two steps are too unlike in size")
    elif _has_wrong_sign(row, rounding):
        row.doubt("the triple bends as no liability does, unless the sign of an outer amount is misprinted")
    elif row.liability_usd:
        duration = (first + second) / (0.02 * row.liability_usd)
        if not _DURATIONS[0] <= duration <= _DURATIONS[1]:
            row.doubt(f"a duration of {duration:.1f} years is not plausible")
    if row.proportion and first / row.proportion > LARGEST_STEP:
        row.doubt(f"{UNIT_IN_DOUBT}: at a proportion of {row.proportion:.7%}, the plan would be larger than any")
        row.proportion = None
    if row.discount_rate is None:
        row.doubt(NO_RATE)
    elif not 0 < row.discount_rate <= _HIGHEST_RATE:
        row.doubt(f"a discount rate of {row.discount_rate:.2%} is not plausible")
        row.discount_rate = None


def _has_wrong_sign(row: Disclosure, rounding: float) -> bool:
    """A bracket is easily lost where the amount with the higher rate has just turned into an asset."""
    down, current, up = row.amounts
    if current - up > _ODD_STEP_RATIO * (down - current) - 2 * rounding:
        return False
    least, most = _USUAL_STEP_RATIOS
    return any(
        least * (low - current) <= current - high <= most * (low - current) for low, high in ((down, -up), (-down, up))
    )
