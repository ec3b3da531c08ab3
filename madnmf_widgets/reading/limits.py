"""How much the reader takes. Each limit is far above real use."""

from ..model.errors import InputError

MOST_BYTES = 100_000_000
_LIMITS = {
    "bytes": MOST_BYTES,
    "bytes once unpacked": 500_000_000,
    "cells": 30_000_000,
    "specimens": 200_000,
    "size classes": 2_000,
}


def check_limit(what: str, count: int) -> None:
    if count > _LIMITS[what]:
        raise InputError(
            f"There are more than {_LIMITS[what]:,} {what}, which is the limit. "
            "Split the data, or remove what is not needed."
        )
