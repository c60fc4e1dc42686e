"""Risk-based capital: factor charges, added under a square root."""

import math
from collections.abc import Mapping

from planner.company.names import fold
from planner.company.schema import Charge


def risk_based_capital(charges: Mapping[str, Charge], sizes: Mapping[str, float]) -> float:
    """R0 + √(R1² + … + R5²), where the charges marked `outside` make up R0."""
    exposure = {fold(name): abs(size) for name, size in sizes.items()}

    def amount(charge: Charge) -> float:
        parts = (factor * exposure.get(fold(name), 0.0) for name, factor in charge.factors.items())
        return charge.amount + math.fsum(parts)

    outside = math.fsum(amount(charge) for charge in charges.values() if charge.outside)
    return outside + math.hypot(*(amount(x) for x in charges.values() if not x.outside))
