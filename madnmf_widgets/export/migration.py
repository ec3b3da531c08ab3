"""Saved analyses of earlier format versions, brought up to the present one."""

from typing import Any

import numpy as np

from ..arrays import Array

_REFIT_SIGMAS = 2.6  # in a proxy's bounds, up to version 3


def migrated(
    manifest: dict[str, Any], arrays: dict[str, Array]
) -> tuple[dict[str, Any], dict[str, Array]]:
    """The manifest and arrays as the present version would hold them. No number changes."""
    if manifest["version"] == 1:
        open_below, open_above = _open_ends(manifest["notes"], arrays["edges"])
        manifest = manifest | {
            "version": 2,
            "fitted_by": "1.0.0",  # the one release that wrote version 1
            "group": None,
            "open_below": open_below,
            "open_above": open_above,
            "proxies": [],
            "wording": _wording(manifest["certainty"], manifest["end_member_names"]),
        }
    if manifest["version"] == 2:
        manifest = manifest | {
            "version": 3,
            "doubts": [],
            "reading": {},
            "edits": [],
            "unedited": None,
            "view": {},
        }
    if manifest["version"] == 3:
        manifest = manifest | {
            "version": 4,
            "provenance": {"sampled": _sampled(manifest, arrays)},
            "objection": "",
            "rivals": [],
            "differences": [],
            "agreement": "",
        }
        if refits := len(arrays.get("alternatives", [None])) - 1:
            arrays = arrays | {"weights": np.full(refits, _REFIT_SIGMAS**2 / refits)}
    return manifest, arrays


def _sampled(manifest: dict[str, Any], arrays: dict[str, Array]) -> dict[int, list[str]]:
    """Version 3 kept sampled sources in the view, under names that may since have been changed."""
    sources, names = manifest["view"].get("sampled"), manifest["end_member_names"]
    known = range(len(names)) if manifest["settings"].get("method") == "known" else []
    found = {}
    for name, specimens in sources.items() if isinstance(sources, dict) else ():
        mean = arrays["values"][np.isin(manifest["names"], specimens)]
        for k in manifest["settings"].get("fixed", known):
            same = len(mean) and np.allclose(mean.mean(axis=0), arrays["end_members"][k])
            if isinstance(specimens, list) and (same or names[k] == name):
                found[k] = specimens
    return found


def _wording(summary: str, names: list[str]) -> str:
    """The summary with a place for the one name that it may hold, so that it follows `rename`."""
    parts = [text.replace("{", "{{").replace("}", "}}") for text in (summary, *names)]
    wording = parts[0]
    for k, name in enumerate(parts[1:]):
        wording = wording.replace(f"% of {name}. ", f"% of {{{k}}}. ")
    return wording


def _open_ends(notes: list[str], edges: Array) -> tuple[bool, bool]:
    """Version 1 has no flags. Its reader gave an open class exactly its neighbour's width."""
    widths, said = np.diff(np.log(edges)), " ".join(notes)
    if len(widths) < 3:
        return False, False
    below, above, second = np.abs(np.diff(widths)[[0, -1, 1]]) < 1e-9
    if "An open end class was given its neighbour's width" in said:
        # The note gives the outer edges, which a later trim would have moved.
        first, last = f"sizes span {edges[0]:.4g} to", f" to {edges[-1]:.5g} µm."
        return bool(below and first in said), bool(above and last in said)
    # A heading such as "<63" left no note, only an edge that nobody would type, on an uneven grid.
    invented = below and not second and float(f"{edges[0]:.4g}") != edges[0]
    return bool(invented and "Each class has both its edges in the file." in notes), False
