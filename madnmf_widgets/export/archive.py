"""The saved analysis: a ZIP of JSON and raw arrays. docs/format.md is its specification."""

import io
import json
import re
import zipfile
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from ..analysis.claims import claims_of
from ..analysis.limits import Limits
from ..analysis.uncertainty import bounds
from ..arrays import Array
from ..model.bounds import Bounds
from ..model.dataset import Dataset
from ..model.errors import InputError
from ..model.methods import METHOD_NAMES, STOP_REASONS
from ..model.provenance import Provenance
from ..model.proxies import Proxy
from ..model.result import Result, Varying, history_table, labelled
from ..reading.files import OneSource, opened
from ..solver.bounds import Ellipses
from ..solver.versions import VaryingSources
from ..version import __version__
from .cells import from_columns, to_columns
from .migration import migrated

SUFFIX = ".madnmf"
FORMAT_VERSION = 4
_FORMAT = "madnmf-analysis"
_MANIFEST = "analysis.json"
_MOST_UNPACKED = 2_000_000_000
# Only numbered places for names, since str.format would follow "{0.anything}".
_WORDING = re.compile(r"(?:[^{}]|\{\{|\}\}|\{\d\d?\})*+")
_UNEDITED = "unedited_"  # starts the names of the arrays of the data as they were read
_MODEL = "model_"  # and those of the model of varying sources
# The edits that a file may name, since the dashboard calls them again.
_EDITS = ("drop", "trim", "rebin", "with_group", "average", "with_depth", "join", "with_rate")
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
    OverflowError,
)


def names_an_analysis(names: list[str]) -> bool:
    return len(names) == 1 and names[0].lower().endswith(SUFFIX)


def archive_bytes(result: Result) -> bytes:
    data, bounded = result.data, bounds(result)
    parts: dict[str, Any] = {
        **_data_arrays(data),
        **_answer_arrays(result),
        "lower": bounded.lower,
        "upper": bounded.upper,
        "abundance_lower": bounded.abundance_lower,
        "abundance_upper": bounded.abundance_upper,
        "movement": bounded.movement,
        "claims": np.nan_to_num(bounded.claims),
    }
    if bounded.ellipses is not None:
        centre, fits, weights, scatter = bounded.ellipses
        parts |= {"alternatives": [centre, *fits], "weights": weights, "scatter": scatter}
    for number, rival in enumerate(bounded.rivals, 1):
        parts |= {f"rival{number}_{name}": part for name, part in _answer_arrays(rival).items()}
    arrays = {name: np.asarray(part, "<f8") for name, part in parts.items() if part is not None}
    manifest = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "shapes": {name: array.shape for name, array in arrays.items()},
        **_data_manifest(data),
        "reading": data.reading,
        "inputs": [mark for mark in data.origins if isinstance(mark, str)],
        "edits": data.edits,
        "unedited": _data_manifest(data.unedited) if data.edits else None,
        **_answer_manifest(result),
        "certainty": bounded.summary,
        "wording": bounded.wording,
        "objection": bounded.objection,
        "rivals": [_answer_manifest(rival) for rival in bounded.rivals],
        "differences": bounded.differences,
        "agreement": bounded.agreed,
        "view": result.view,
    }
    files = {f"{name}.f64": array.tobytes() for name, array in arrays.items()}
    return zip_bytes({_MANIFEST: json.dumps(manifest, allow_nan=False).encode()} | files)


def _answer_arrays(result: Result) -> dict[str, Any]:
    """A mode that is not known is stored as zero, since every stored number is finite."""
    arrays = {
        "end_members": result.end_members,
        "abundances": result.abundances,
        "history": result.history,
        "snapshots": list(result.snapshots.values()),
    }
    if (varying := result.varying) is not None:
        arrays |= {_MODEL + name: array for name, array in varying.model._asdict().items()}
        arrays |= {"fitted": varying.fitted, "modes": np.nan_to_num(varying.modes)}
    return arrays


def _answer_manifest(result: Result) -> dict[str, Any]:
    return {
        "fitted_by": result.release,
        "settings": result.settings,
        "provenance": asdict(result.provenance),
        "end_member_names": list(result.end_members.index),
        "stop_reason": result.stop_reason,
        "snapshot_sweeps": list(result.snapshots),
        "warnings": result.warnings,
        "outliers": result.outliers,
        "parameters": None if result.parameters is None else to_columns(result.parameters),
        "proxies": [asdict(proxy) for proxy in result.proxy_definitions],
    }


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
    return {key: getattr(data, key) for key in plain} | {"metadata": to_columns(data.metadata)}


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
                return _analysis(*migrated(manifest, arrays))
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


def _analysis(manifest: dict[str, Any], arrays: dict[str, Array]) -> Result:
    data = _edited_data(manifest, arrays)
    result, rivals = _answer(data, manifest, arrays), []
    for number, saved in enumerate(manifest["rivals"], 1):
        start = f"rival{number}_"
        own = {name.removeprefix(start): arrays[name] for name in arrays if name.startswith(start)}
        rivals.append(_answer(data, saved, own))
    result.view = {**manifest["view"]}
    result.saved_bounds = _bounds(result, rivals, manifest, arrays)
    return result


def _answer(data: Dataset, manifest: dict[str, Any], arrays: dict[str, Array]) -> Result:
    settings, names = manifest["settings"], _texts(manifest, "end_member_names")
    if settings["method"] not in METHOD_NAMES or manifest["stop_reason"] not in STOP_REASONS:
        raise ValueError("its method or stop reason is unknown")
    positions = set(range(len(names)))
    if not (
        settings["k"] == len(names) == len(set(names)) and {*settings.get("fixed", [])} <= positions
    ):
        raise ValueError("its K does not match its end members")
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
        warnings=_texts(manifest, "warnings"),
        outliers=_texts(manifest, "outliers"),
        parameters=None
        if parameters is None
        else from_columns(parameters, len(names)).set_index(end_members.index),
        proxy_definitions=tuple(_proxy(saved, len(names)) for saved in manifest["proxies"]),
        release=str(manifest["fitted_by"]),
        varying=_varying(data, arrays) if "fitted" in arrays else None,
        provenance=_provenance(manifest["provenance"], positions),
    )


def _texts(manifest: dict[str, Any], key: str) -> list[str]:
    texts = manifest[key]
    if not (isinstance(texts, list) and all(isinstance(text, str) for text in texts)):
        raise ValueError(f"its {key} are not a list of texts")
    return texts


def _provenance(saved: dict[str, Any], positions: set[int]) -> Provenance:
    kinds = {"support": float, "fits": int, "variation": float, "converged": bool}
    sampled = saved.get("sampled", {})
    record = Provenance(
        rank=int(saved.get("rank", 1)),
        models={str(name): float(weight) for name, weight in saved.get("models", {}).items()},
        provisional=bool(saved.get("provisional")),
        lam_chosen=bool(saved.get("lam_chosen")),
        sampled={int(k): tuple(_texts(sampled, k)) for k in sampled},
        reused=tuple(map(int, saved.get("reused", ()))),
        **{key: kind(saved[key]) for key, kind in kinds.items() if saved.get(key) is not None},
    )
    if record.rank < 1 or not {*record.sampled, *record.reused} <= positions:
        raise ValueError("its record does not match its end members")
    return record


def _varying(data: Dataset, arrays: dict[str, Array]) -> Varying:
    model = VaryingSources(*(arrays[_MODEL + name] for name in VaryingSources._fields))
    fitted, modes = arrays["fitted"], arrays["modes"]
    if not (
        model.matches(*arrays["end_members"].shape)
        and fitted.shape == data.values.shape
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
        metadata=from_columns(manifest["metadata"], len(manifest["names"])),
        doubts=map(str, manifest["doubts"]),
        **{key: manifest[key] for key in ("depth", "group", "open_below", "open_above")},
    )
    data.notes = [*map(str, manifest["notes"])]  # as saved, with none added
    data.origins = tuple(map(str, manifest.get("inputs", ())))
    data.reading = {**manifest["reading"]}
    return data


def _bounds(
    result: Result, rivals: list[Result], manifest: dict[str, Any], arrays: dict[str, Array]
) -> Bounds:
    names, (K, n) = list(result.end_members.index), result.end_members.shape
    lower, least = labelled(result.data, arrays["lower"], arrays["abundance_lower"], names)
    upper, most = labelled(result.data, arrays["upper"], arrays["abundance_upper"], names)
    wording, agreed, differences = (
        manifest["wording"],
        manifest["agreement"],
        _texts(manifest, "differences"),
    )
    R = len(arrays.get("weights", ()))
    shapes = {
        "movement": (K,),
        "claims": (K, 5),
        "weights": (R,),
        "alternatives": (1 + R, K, n),
        "scatter": (K + 1, K, K),
    }
    if not (
        all(_WORDING.fullmatch(text) for text in (wording, agreed))
        and (wording + agreed).format(*names)
        and all(arrays[name].shape == shape for name, shape in shapes.items() if name in arrays)
        and all(arrays[name].min() >= 0 for name in ("claims", "weights") if name in arrays)
        and [rival.end_members.shape for rival in rivals] == [(K, n)] * len(differences)
    ):
        raise ValueError("its bounds do not match its end members")
    ellipses = None
    if R:
        fits = arrays["alternatives"]
        ellipses = Ellipses(fits[0], fits[1:], arrays["weights"], arrays["scatter"])
    if "claims" in arrays:
        claims = arrays["claims"].copy()
        claims[:, :3][claims[:, :3] == 0] = np.nan
    else:  # versions 1 and 2 had no verdicts
        limits = (table.to_numpy() for table in (lower, upper, least, most))
        claims = claims_of(result, Limits(*limits)._replace(ellipses=ellipses))[0]
    return Bounds(
        lower,
        upper,
        least,
        most,
        claims,
        wording,
        arrays.get("movement"),
        ellipses,
        rivals,
        differences,
        agreed,
        str(manifest["objection"]),
    )


def _proxy(saved: dict[str, Any], k: int) -> Proxy:
    above, below = (tuple(map(int, saved[side])) for side in ("above", "below"))
    if not (above and {*above, *below} <= set(range(k))):
        raise ValueError("a proxy does not match its end members")
    return Proxy(above, below, saved["name"] and str(saved["name"]))
