"""The paper's integrals from 0 to ∞, decided exactly for schedules a / (t + b)^p."""

from fractions import Fraction

from sdop_ros.protocols import Schedule


def product_is_integrable(*factors: Schedule) -> bool:
    """Whether the integral of the product is finite: one factor is zero, or the powers pass 1.

    That settles ∫α and ∫α², and ∫α tan θ too, since θ ≤ tan θ ≤ Cθ for θ ≤ θ* < π/2.
    """
    # As decimals, so that powers which were written to add up to 1 do.
    power = sum(Fraction(str(factor.p)) for factor in factors)
    return power > 1 or any(factor.a == 0.0 for factor in factors)


def is_constant(schedule: Schedule) -> bool:
    return schedule.p == 0.0 or schedule.a == 0.0
