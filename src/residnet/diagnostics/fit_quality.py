"""What about a fit itself needs a warning."""

from residnet.errors import listing
from residnet.fit.result import Fit

NEARLY_EXPLAINED = 0.999


def fit_warnings(fit: Fit) -> list[str]:
    warnings = list(fit.warnings)
    if len(explained := fit.stocks[fit.r2 > NEARLY_EXPLAINED]):
        warnings.append(
            f"The factors explain over {NEARLY_EXPLAINED:.1%} of {listing(sorted(explained))}. "
            "What remains may be rounding or fitting error, so do not rely on those pairs."
        )
    return warnings
