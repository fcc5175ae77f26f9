"""Durations as people say them."""

import math

MINUTE, HOUR = 60, 3600
LONG = 300  # seconds from which a time is told in minutes


def stated(seconds: float) -> str:
    """A time that was given, with nothing rounded away: "90 s", "30 min", "1 h 30 min"."""
    if seconds % MINUTE or not LONG <= seconds < 1e9:
        return f"{seconds:,g} s" if seconds < 1e5 else f"{seconds:,.12g} s"
    hours, minutes = divmod(round(seconds / MINUTE), 60)
    parts = [f"{hours:,} h" if hours else "", f"{minutes} min" if minutes else ""]
    return " ".join(filter(None, parts))


def rounded(seconds: float) -> str:
    """A time that was measured, to two or three digits: "8.5 s", "12.3 min", "7 h 12 min"."""
    if seconds < LONG or math.isinf(seconds):
        return f"{seconds:.3g} s"
    if seconds < HOUR:
        return f"{seconds / MINUTE:.3g} min"
    return stated(MINUTE * round(seconds / MINUTE))


def unit(seconds: float) -> tuple[int, str]:
    """The unit for times of about this size, in seconds and by name, as for an axis."""
    if seconds < LONG:
        return 1, "s"
    return (MINUTE, "min") if seconds <= 3 * HOUR else (HOUR, "h")


def with_error(seconds: float, half_width: float | None = None) -> str:
    """As in "62.9 ± 0.4 s": to a tenth of its unit, or to three digits if that is finer."""
    size, name = unit(seconds) if math.isfinite(seconds) else unit(0)
    value = seconds / size
    places = max(1, 2 - math.floor(math.log10(value))) if 0 < value < math.inf else 1
    error = "" if half_width is None else f" ± {half_width / size:.{places}f}"
    return f"{value:.{places}f}{error} {name}"
