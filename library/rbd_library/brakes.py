"""Brakes of mine hoists."""

import rbd

__all__ = ["asea"]


def asea(
    *,
    pump_failure: float = 0.000426,
    common_failure: float = 0.000661,
    pump_repair: float = 0.820312,
    common_repair: float = 0.637681,
    name: str | None = None,
) -> rbd.System:
    """The ASEA disc brake: pump units A1 and A2 in cold standby, in series with common part B.

    The rates are per working hour, from Table 2 of Antoniak and Brodziński, "Określenie
    niezawodności systemu hamulca tarczowego maszyny wyciągowej". Nothing fails while the brake
    is down. A ``name`` is put before the names of the parts, so that two brakes stay two.
    """
    prefix = f"{name} " if name else ""
    pump = _law(pump_failure, "pump_failure"), _law(pump_repair, "pump_repair")
    common = _law(common_failure, "common_failure"), _law(common_repair, "common_repair")
    pumps = rbd.standby(
        rbd.Component(f"{prefix}A1", *pump),
        rbd.Component(f"{prefix}A2", *pump),
        name=f"{prefix}pumps",
    )
    return rbd.System(
        rbd.series(pumps, rbd.Component(f"{prefix}B", *common)),
        name=name or "ASEA disc brake",
        unit="h",
        fails_while_down=False,
    )


def _law(rate: float, parameter: str) -> rbd.Exponential:
    try:
        return rbd.Exponential(rate=rate)
    except rbd.ModelError as error:
        raise rbd.ModelError(f"{parameter}: {error}") from None
