"""A result's figures, and whether they have dropped since an earlier one."""

import math
from collections.abc import Sequence

from gtauto.records.campaign import Figure
from gtauto.records.result import ChannelResult, Result

_COVERAGE = 2.0
_SAME_ELEVATION_DEG = 5.0


def figures_of(result: Result) -> tuple[Figure, ...]:
    return tuple(_figure(result, channel) for channel in result.channels)


def drops_since(earlier: Sequence[Figure], later: Sequence[Figure]) -> tuple[str, ...]:
    """Each channel's fall, where it exceeds twice the standard uncertainty of the difference.

    Errors that two runs share cancel, so are left out where both were measured the same way.
    """
    drops = []
    for old, new in ((a, b) for a in earlier for b in later if a.channel == b.channel):
        if abs(old.elevation_deg - new.elevation_deg) > _SAME_ELEVATION_DEG:
            continue
        if old.basis == new.basis:
            limit_db = _COVERAGE * math.hypot(old.own_uncertainty_db, new.own_uncertainty_db)
        else:
            limit_db = math.hypot(old.expanded_uncertainty_db, new.expanded_uncertainty_db)
        if (fall_db := old.gt_db_k - new.gt_db_k) > limit_db:
            drops.append(
                f"{new.channel} is {fall_db:.2f} dB under the last result, "
                f"and chance explains {limit_db:.2f} dB"
            )
    return tuple(drops)


def _figure(result: Result, channel: ChannelResult) -> Figure:
    gt_db_k, elevation_deg = channel.gt_reference_db_k, channel.reference_elevation_deg
    expanded_db = channel.reference_expanded_uncertainty_db
    own = [term for term in channel.budget if not term.shared]
    if gt_db_k is None or elevation_deg is None or expanded_db is None:
        gt_db_k, elevation_deg = channel.gt_db_k, channel.elevation_deg
        expanded_db = channel.expanded_uncertainty_db
        own = [term for term in own if not term.reference_only]
    return Figure(
        channel=channel.name,
        gt_db_k=gt_db_k,
        elevation_deg=elevation_deg,
        expanded_uncertainty_db=expanded_db,
        own_uncertainty_db=math.hypot(*(term.standard_uncertainty_db for term in own)),
        basis=f"{result.method} {result.source} {channel.flux_model} {channel.frequency_hz:g} Hz",
    )
