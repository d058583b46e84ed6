"""What can become of a point."""

from enum import IntEnum


class Status(IntEnum):
    PENDING = 0
    OK = 1
    FAILED = 2
    UNCONVERGED = 3
    # Of the light cone: no plane wave from outside has this kx and ky.
    OUTSIDE = 4


HAS_VALUES = (Status.OK, Status.UNCONVERGED)

STATUS_ATTRIBUTES = {
    "long_name": "status of the point",
    "flag_values": [status.value for status in Status],
    "flag_meanings": " ".join(status.name.lower() for status in Status),
}


class SweepWarning(UserWarning):
    """A caveat on a result, or points that are not ok."""
