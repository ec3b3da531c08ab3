"""The saved analysis: a ZIP of JSON and raw arrays. docs/format.md is its specification."""

import io
import json
import re
import zipfile
import zlib
from dataclasses import asdict
from datetime import date, datetime, time
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.uncertainty import bounds
from ..arrays import Array
from ..model.bounds import Bounds
from ..model.dataset import Dataset
from ..model.errors import InputError
from ..model.methods import METHOD_NAMES, STOP_REASONS
from ..model.proxies import Proxy
from ..model.result import Result, Varying, history_table, labelled
from ..reading.files import OneSource, opened
from ..solver.versions import VaryingSources
from ..version import __version__
from .migration import migrated

SUFFIX = ".madnmf"
FORMAT_VERSION = 3
_FORMAT = "madnmf-analysis"
_MANIFEST = "analysis.json"
_MOST_UNPACKED = 2_000_000_000
# Only numbered places for names, since str.format would follow "{0.anything}".
_WORDING = re.compile(r"(?:[^{}]|\{\{|\}\}|\{\d\d?\})*+")
_UNEDITED = "unedited_"  # starts the names of the arrays of the data as they were read
_MODEL = "model_"  # and those of the model of varying sources
# The edits that a file may name, since the dashboard calls them again.
_EDITS = ("drop", "trim", "rebin", "with_group", "average", "with_depth", "join", "with_rate")
_MOMENTS: dict[str, Any] = {"datetime": datetime, "date": date, "time": time}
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
    data, bounded = result.data, bounds(result)
    parts = {
        **_data_arrays(data),
        "end_members": result.end_members,
        "abundances": result.abundances,
        "history": result.history,
        "snapshots": list(result.snapshots.values()),
        "lower": bounded.lower,
        "upper": bounded.upper,
        "abundance_lower": bounded.abundance_lower,
        "abundance_upper": bounded.abundance_upper,
        "movement": bounded.movement,
        "alternatives": bounded.alternatives,
        "scatter": bounded.scatter,
        "claims": bounded.claims,
        **_varying_arrays(result.varying),
    }
    arrays = {name: np.asarray(part, "<f8") for name, part in parts.items() if part is not None}
    manifest = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "fitted_by": result.release,
        "shapes": {name: array.shape for name, array in arrays.items()},
        **_data_manifest(data),
        "reading": data.reading,
        "inputs": [mark for mark in data.origins if isinstance(mark, str)],
        "edits": data.edits,
        "unedited": _data_manifest(data.unedited) if data.edits else None,
        "settings": result.settings,
        "end_member_names": list(result.end_members.index),
        "stop_reason": result.stop_reason,
        "snapshot_sweeps": list(result.snapshots),
        "warnings": result.warnings,
        "outliers": result.outliers,
        "parameters": None if result.parameters is None else _to_columns(result.parameters),
        "proxies": [asdict(proxy) for proxy in result.proxy_definitions],
        "certainty": bounded.summary,
        "wording": bounded.wording,
        "view": result.view,
    }
    files = {f"{name}.f64": array.tobytes() for name, array in arrays.items()}
    return zip_bytes({_MANIFEST: json.dumps(manifest, allow_nan=False).encode()} | files)


def _varying_arrays(varying: Varying | None) -> dict[str, Array]:
    """A mode that is not known is stored as zero, since every stored number is finite."""
    if varying is None:
        return {}
    arrays = {_MODEL + name: array for name, array in varying.model._asdict().items()}
    return arrays | {"fitted": varying.fitted, "modes": np.nan_to_num(varying.modes)}


def _data_arrays(data: Dataset) -> dict[str, Array]:
    """Those of the unedited data are stored only where an edit changed them."""
    arrays = {}
    for name in ("values", "sizes", "edges"):
        arrays[name], unedited = getattr(data, name), getattr(data.unedited, name)
        if not np.array_equal(unedited, arrays[name]):
            arrays[_UNEDITED + name] = unedited
    return arrays


def _data_manifest(data: Dataset) -> dict[str, Any]:
    plain = ("names", "has_sizes", "depth", "group", "open_below", "open_above", "notes", "doubts")
    return {key: getattr(data, key) for key in plain} | {"metadata": _to_columns(data.metadata)}


def zip_bytes(files: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # undated, so the same analysis gives the same bytes
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, 1)
    return stream.getvalue()


def load(source: OneSource) -> Result:
    """Open an analysis that `save` wrote as .madnmf, in this or any earlier release.

    Parameters
    ----------
    source
        A path or an open file.

    Returns
    -------
    Result
        With its data, settings, names, proxies and bounds as they were saved. Nothing is refitted.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from madnmf_widgets import save, simulate, unmix
    >>> result = unmix(simulate("two", specimens=20).data, 2).rename({"EM2": "Dune sand"})
    >>> with TemporaryDirectory() as folder:
    ...     list(load(*save(result, f"{folder}/two.madnmf")).abundances)
    ['EM1', 'Dune sand']
    """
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
                arrays = {name: _array(archive, name, shape) for name, shape in shapes}
                return _result(migrated(manifest, arrays), arrays)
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
    settings, names = manifest["settings"], manifest["end_member_names"]
    if settings["method"] not in METHOD_NAMES or manifest["stop_reason"] not in STOP_REASONS:
        raise ValueError("its method or stop reason is unknown")
    if not settings["k"] == len(names) == len({name for name in names if isinstance(name, str)}):
        raise ValueError("its K does not match its end members")
    data = _edited_data(manifest, arrays)
    end_members, abundances = labelled(data, arrays["end_members"], arrays["abundances"], names)
    parameters = manifest["parameters"]
    return Result(
        data,
        settings,
        end_members,
        abundances,
        stop_reason=manifest["stop_reason"],
        history=history_table(arrays["history"] if arrays["history"].size else None),
        snapshots=dict(zip(manifest["snapshot_sweeps"], arrays["snapshots"], strict=True)),
        warnings=manifest["warnings"],
        outliers=manifest["outliers"],
        parameters=parameters
        and _from_columns(parameters, len(names)).set_index(end_members.index),
        known_bounds=_bounds(manifest["wording"], arrays, data, names),
        proxy_definitions=tuple(_proxy(saved, len(names)) for saved in manifest["proxies"]),
        release=str(manifest["fitted_by"]),
        view={**manifest["view"]},
        varying=_varying(arrays) if "fitted" in arrays else None,
    )


def _varying(arrays: dict[str, Array]) -> Varying:
    model = VaryingSources(*(arrays[_MODEL + name] for name in VaryingSources._fields))
    fitted, modes = arrays["fitted"], arrays["modes"]
    if not (
        model.matches(*arrays["end_members"].shape)
        and fitted.shape == arrays["values"].shape
        and modes.shape == arrays["abundances"].shape
    ):
        raise ValueError("the way that its sources vary does not match its end members")
    return Varying(model, fitted, np.where(modes > 0, modes, np.nan))


def _edited_data(manifest: dict[str, Any], arrays: dict[str, Array]) -> Dataset:
    """The data that were unmixed, with the data as they were read and the edits between."""
    data = _dataset(manifest, arrays)
    if manifest["edits"]:
        data.edits = tuple((name, tuple(arguments)) for name, arguments in manifest["edits"])
        if not all(name in _EDITS and arguments for name, arguments in data.edits):
            raise ValueError("one of its edits is unknown")
        earlier = {
            name.removeprefix(_UNEDITED): arrays[name] for name in arrays if _UNEDITED in name
        }
        data._unedited = _dataset(manifest | manifest["unedited"], arrays | earlier)
    return data


def _dataset(manifest: dict[str, Any], arrays: dict[str, Array]) -> Dataset:
    sized = manifest["has_sizes"]
    data = Dataset(
        arrays["values"],
        arrays["sizes"] if sized else None,
        edges=arrays["edges"] if sized else None,
        names=manifest["names"],
        metadata=_from_columns(manifest["metadata"], len(manifest["names"])),
        doubts=map(str, manifest["doubts"]),
        **{key: manifest[key] for key in ("depth", "group", "open_below", "open_above")},
    )
    data.notes = [*map(str, manifest["notes"])]  # as saved, with none added
    data.origins = tuple(map(str, manifest.get("inputs", ())))
    data.reading = {**manifest["reading"]}
    return data


def _bounds(wording: str, arrays: dict[str, Array], data: Dataset, names: list[str]) -> Bounds:
    lower, least = labelled(data, arrays["lower"], arrays["abundance_lower"], names)
    upper, most = labelled(data, arrays["upper"], arrays["abundance_upper"], names)
    movement, alternatives, scatter = map(arrays.get, ("movement", "alternatives", "scatter"))
    claims = arrays.get("claims")
    if not (
        _WORDING.fullmatch(wording)
        and wording.format(*names)
        and (movement is None or movement.shape == (len(names),))
        and (alternatives is None or (alternatives.shape[1:] == lower.shape and alternatives.size))
        and (scatter is None or scatter.shape == (len(names) + 1, len(names), len(names)))
        and (claims is None or (claims.shape == (len(names), 5) and claims[:, :3].min() > 0))
    ):
        raise ValueError("its bounds do not match its end members")
    return Bounds(lower, upper, least, most, wording, movement, alternatives, scatter, claims)


def _proxy(saved: dict[str, Any], k: int) -> Proxy:
    above, below = (tuple(map(int, saved[side])) for side in ("above", "below"))
    if not (above and {*above, *below} <= set(range(k))):
        raise ValueError("a proxy does not match its end members")
    return Proxy(above, below, saved["name"] and str(saved["name"]))


def _to_columns(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table of any kinds of cell, as JSON can hold it."""
    return [
        {
            "name": name,
            "dtype": str(column.dtype),
            "values": [_plain(cell, column.dtype == object) for cell in column.tolist()],
        }
        for name, column in table.items()
    ]


def _from_columns(columns: list[dict[str, Any]], length: int) -> pd.DataFrame:
    def series(column: dict[str, Any]) -> pd.Series:
        cells = pd.Series([*map(_restored, column["values"])], range(length), dtype=object)
        converted = cells.astype(column["dtype"])
        return converted.where(cells.notna(), None) if converted.dtype == object else converted

    return pd.DataFrame({column["name"]: series(column) for column in columns}, range(length))


def _plain(cell: Any, mixed: bool) -> Any:
    """In a `mixed` column, the dtype cannot say that a text is a date, so the cell says it."""
    if pd.isna(cell) is True:
        return None
    if isinstance(cell, bool | int | str) or (isinstance(cell, float) and isfinite(cell)):
        return cell
    kinds = [kind for kind, class_ in _MOMENTS.items() if mixed and isinstance(cell, class_)]
    return {kinds[0]: cell.isoformat()} if kinds else str(cell)


def _restored(cell: Any) -> Any:
    if not isinstance(cell, dict):
        return cell
    ((kind, text),) = cell.items()
    return _MOMENTS[kind].fromisoformat(text)
