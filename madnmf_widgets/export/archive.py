"""The saved analysis: a ZIP of JSON and raw arrays. docs/format.md is its specification."""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.uncertainty import bounds
from ..model.bounds import Bounds
from ..model.dataset import Dataset
from ..model.errors import InputError
from ..model.methods import METHOD_NAMES, STOP_REASONS
from ..model.result import Result, history_table, labelled
from ..reading.files import OneSource, opened
from ..solver.arrays import Array
from ..version import __version__

SUFFIX = ".madnmf"
FORMAT_VERSION = 1
_FORMAT = "madnmf-analysis"
_MANIFEST = "analysis.json"
_MOST_UNPACKED = 2_000_000_000
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    TypeError,
    ValueError,
    AttributeError,
    RuntimeError,
    OSError,
)


def names_an_analysis(names: list[str]) -> bool:
    return len(names) == 1 and names[0].lower().endswith(SUFFIX)


def archive_bytes(result: Result) -> bytes:
    data, ranges = result.data, bounds(result)
    parts = {
        "values": data.values,
        "sizes": data.sizes,
        "edges": data.edges,
        "end_members": result.end_members,
        "abundances": result.abundances,
        "history": result.history,
        "snapshots": list(result.snapshots.values()),
        "lower": ranges.lower,
        "upper": ranges.upper,
        "abundance_lower": ranges.abundance_lower,
        "abundance_upper": ranges.abundance_upper,
    }
    arrays = {name: np.asarray(part, dtype="<f8") for name, part in parts.items()}
    manifest = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "shapes": {name: array.shape for name, array in arrays.items()},
        "names": data.names,
        "has_sizes": data.has_sizes,
        "metadata": _columns(data.metadata),
        "depth": data.depth,
        "notes": data.notes,
        "inputs": [mark for mark in data.origins if isinstance(mark, str)],
        "settings": result.settings,
        "end_member_names": list(result.end_members.index),
        "stop_reason": result.stop_reason,
        "snapshot_sweeps": list(result.snapshots),
        "warnings": result.warnings,
        "outliers": result.outliers,
        "parameters": None if result.parameters is None else _columns(result.parameters),
        "certainty": ranges.summary,
    }
    files = {f"{name}.f64": array.tobytes() for name, array in arrays.items()}
    return zip_bytes({_MANIFEST: json.dumps(manifest, allow_nan=False).encode()} | files)


def zip_bytes(files: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # undated, so the same analysis gives the same bytes
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, 1)
    return stream.getvalue()


def load(source: OneSource) -> Result:
    """Open a saved analysis, from a path or an open file: the result, its data and settings."""
    file = opened(source, _MOST_UNPACKED)
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED:
                raise ValueError("it unpacks to more than 2 GB")
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["format"] != _FORMAT or manifest["version"] < 1:
                raise ValueError("it is in another format")
            if manifest["version"] <= FORMAT_VERSION:
                shapes = manifest["shapes"].items()
                return _result(
                    manifest, {name: _array(archive, name, shape) for name, shape in shapes}
                )
    except _DAMAGE as error:
        raise InputError(
            f"{file.name} is damaged, or is not a saved analysis ({str(error)[:200]}). "
            "Use another copy or, for a laboratory file, use read."
        ) from None
    raise InputError(
        f"{file.name} has format version {manifest['version']}, newer than this release reads "
        f"({FORMAT_VERSION}). Upgrade madnmf-widgets."
    )


def _array(archive: zipfile.ZipFile, name: str, shape: list[int]) -> Array:
    array = np.frombuffer(archive.read(f"{name}.f64"), "<f8").reshape(shape).astype(float)
    if not np.isfinite(array).all():
        raise ValueError(f"its {name} are not all numbers")
    return array


def _result(manifest: dict[str, Any], arrays: dict[str, Array]) -> Result:
    sized, settings = manifest["has_sizes"], manifest["settings"]
    names = manifest["end_member_names"]
    if settings["method"] not in METHOD_NAMES or manifest["stop_reason"] not in STOP_REASONS:
        raise ValueError("its method or stop reason is unknown")
    if settings["k"] != len(names):
        raise ValueError("its K does not match its end members")
    data = Dataset(
        arrays["values"],
        arrays["sizes"] if sized else None,
        edges=arrays["edges"] if sized else None,
        names=manifest["names"],
        metadata=_table(manifest["metadata"], len(manifest["names"])),
        depth=manifest["depth"],
        notes=manifest["notes"],
    )
    data.origins = tuple(map(str, manifest.get("inputs", ())))
    end_members, abundances = labelled(data, arrays["end_members"], arrays["abundances"], names)
    lower, least = labelled(data, arrays["lower"], arrays["abundance_lower"], names)
    upper, most = labelled(data, arrays["upper"], arrays["abundance_upper"], names)
    parameters = manifest["parameters"]
    return Result(
        data,
        settings,
        end_members,
        abundances,
        manifest["stop_reason"],
        history_table(arrays["history"] if arrays["history"].size else None),
        dict(zip(manifest["snapshot_sweeps"], arrays["snapshots"], strict=True)),
        manifest["warnings"],
        manifest["outliers"],
        parameters and _table(parameters, len(names)).set_index(end_members.index),
        Bounds(
            lower, upper, least, most, manifest["certainty"].replace("{", "{{").replace("}", "}}")
        ),
    )


def _columns(table: pd.DataFrame) -> list[dict[str, Any]]:
    def plain(cell: Any) -> Any:
        if pd.isna(cell) is True:
            return None
        exact = isinstance(cell, bool | int | str) or (
            isinstance(cell, float) and np.isfinite(cell)
        )
        return cell if exact else str(cell)

    return [
        {"name": name, "dtype": str(column.dtype), "values": list(map(plain, column.tolist()))}
        for name, column in table.items()
    ]


def _table(columns: list[dict[str, Any]], length: int) -> pd.DataFrame:
    def series(column: dict[str, Any]) -> pd.Series:
        cells = pd.Series(column["values"], range(length), dtype=object)
        converted = cells.astype(column["dtype"])
        return converted.where(cells.notna(), None) if converted.dtype == object else converted

    return pd.DataFrame({column["name"]: series(column) for column in columns}, range(length))
