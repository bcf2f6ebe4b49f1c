"""Shapes from GeoJSON (RFC 7946) and TopoJSON files, by the place that each belongs to."""

import gzip
import json
import re
import zlib
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from surto.data.municipalities import municipalities
from surto.data.places import ibge_code, identify, state_letters, town_code
from surto.support.arrays import Floats
from surto.support.errors import InputError
from surto.support.text import fold

Shape = list[Floats]  # closed rings of (x, y): outer ones run anticlockwise, and holes clockwise
Feature = Mapping[str, Any]

# The properties in which IBGE, geobr and others keep a place's code or name, folded.
_CODE = re.compile(r"id|cod(area|igo|e)?|geocod\w*|(cd|co|cod|code|codigo|id) ?(geoc\w*|ibge\w*|mun\w*)|ibge\w*")
_NAME = re.compile(r"name|nome|municipio|(nm|no|name|nome) (mun\w*|bairro)")
_STATE = re.compile(r"uf|sigla( uf)?|estado|state|(cd|co|cod|code|codigo|nm|name|abbrev) ?(geoc)?(uf|state|estado)")


@dataclass(frozen=True)
class Geography:
    """The shapes of a run's `boundaries`, by the id of their place."""

    shapes: Mapping[str, Shape] = field(default_factory=dict)
    credit: str = ""


def read_boundaries(paths: Iterable[str | Path]) -> Mapping[str, Shape]:
    """Where two files have a place, the later wins."""
    return ChainMap(*reversed([_Shapes(Path(path)) for path in paths]))  # type: ignore[arg-type]


def read_shapes(path: Path) -> dict[str, Shape]:
    """Every shape, so that a flaw in any is found."""
    return dict(_Shapes(path))


class _Shapes(Mapping[str, Shape]):
    """A file's, by region id. A place that comes as several features, as with islands, gets them all.

    Each is worked out when it is first asked for: a map of one town needs few of Brazil's.
    """

    def __init__(self, path: Path) -> None:
        self._path, content = path, _json(path)
        self._rings: dict[str, list[tuple[Any, bool]]] = {}  # as the file has them, and whether each is an outer one
        self._made: dict[str, Shape] = {}
        with _refusing(path):
            self._reader = _TopoJson(content) if content["type"] == "Topology" else _GeoJson(content)
            features, size = list(self._reader.features()), self._reader.size
            for feature, polygons in features:
                rings = [(ring, not i) for rings in polygons for i, ring in enumerate(rings) if size(ring) > 2]
                if rings and (place := _place(feature)):
                    self._rings.setdefault(place, []).extend(rings)
        if not any(polygons for _, polygons in features):
            raise InputError(f"{path} has no polygons. `boundaries` takes the outlines of places, not points or lines.")
        if not self._rings:
            found = ", ".join(features[0][0].get("properties") or ()) or "none"
            raise InputError(
                f"{path} does not say which place each shape is (its properties: {found}). "
                "Give each shape an `id` with its IBGE code, or a property `name`."
            )

    def __getitem__(self, place: str) -> Shape:
        rings = self._rings[place]
        if place not in self._made:
            with _refusing(self._path):
                self._made[place] = [_turned(self._reader.points(ring), outer) for ring, outer in rings]
        return self._made[place]

    def __contains__(self, place: object) -> bool:
        return place in self._rings

    def __iter__(self) -> Iterator[str]:
        return iter(self._rings)

    def __len__(self) -> int:
        return len(self._rings)


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} is JSON, but not valid GeoJSON or TopoJSON. Export it again as one.") from error


def _json(path: Path) -> Any:
    content = path.read_bytes()
    try:
        content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
        try:
            return json.loads(content)
        except UnicodeDecodeError:
            return json.loads(content.decode("cp1252"))
    except (ValueError, OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{path} is not GeoJSON or TopoJSON, or is cut off ({error}). Convert a shapefile first, as with "
            "QGIS or mapshaper, or write `boundaries: ibge-municipalities` to download IBGE's."
        ) from error


class _GeoJson:
    """A ring is a list of points."""

    def __init__(self, content: Feature) -> None:
        self._features = content["features"] if content["type"] == "FeatureCollection" else [content]

    def features(self) -> Iterator[tuple[Feature, list[Any]]]:
        """Each with its polygons, which are lists of rings."""
        return ((feature, _polygons(feature["geometry"], "coordinates")) for feature in self._features)

    def size(self, ring: list[Any]) -> int:
        return len(ring)

    def points(self, ring: list[Any]) -> Floats:
        return np.array([point[:2] for point in ring], float)


class _TopoJson:
    """A ring is a list of shared arcs, where ~i is arc i backwards. With a transform, an arc holds differences."""

    def __init__(self, content: Feature) -> None:
        self._layers, self._arcs, self._transform = content["objects"], content["arcs"], content.get("transform")
        self._arc = cache(self._decoded)

    def features(self) -> Iterator[tuple[Feature, list[Any]]]:
        for layer in self._layers.values():
            for feature in layer["geometries"] if layer["type"] == "GeometryCollection" else [layer]:
                yield feature, [list(filter(None, rings)) for rings in _polygons(feature, "arcs")]

    def size(self, ring: list[int]) -> int:
        return sum(len(self._arcs[max(i, ~i)]) for i in ring)

    def points(self, ring: list[int]) -> Floats:
        return np.concatenate([self._arc(i) if i >= 0 else self._arc(~i)[::-1] for i in ring])

    def _decoded(self, number: int) -> Floats:
        arc = np.array(self._arcs[number], float)[:, :2]
        return arc.cumsum(axis=0) * self._transform["scale"] + self._transform["translate"] if self._transform else arc


def _polygons(geometry: Feature | None, key: str) -> list[Any]:
    if not geometry:
        return []
    if geometry.get("type") == "GeometryCollection":
        return [polygon for part in geometry["geometries"] for polygon in _polygons(part, key)]
    return {"Polygon": [geometry.get(key)], "MultiPolygon": geometry.get(key, [])}.get(geometry.get("type", ""), [])


def _turned(ring: Floats, outer: bool) -> Floats:
    """Closed, and running the right way round, on which files do not agree."""
    ring = np.concatenate([ring, ring[:1]])
    area = ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1]
    if not np.isfinite(area):
        raise ValueError("a coordinate is not a number")
    return ring if (area > 0) == outer else ring[::-1]


def _place(feature: Feature) -> str | None:
    """A municipality's code comes first, then a name, then a state's code: a bare `id` may be only a row's number."""
    given = [("id", feature.get("id")), *(feature.get("properties") or {}).items()]
    cells = [(fold(key), str(value).strip().removesuffix(".0")) for key, value in given if value not in (None, "")]
    codes = [text for key, text in cells if _CODE.fullmatch(key)]
    if town := next((code for code in codes if re.fullmatch(r"\d{6,7}", code, re.ASCII)), None):
        return ibge_code(town) if ibge_code(town) in municipalities() else identify(code=town).id
    names, states = ([text for key, text in cells if kind.fullmatch(key)] for kind in (_NAME, _STATE))
    state = next(filter(None, map(state_letters, states)), "")
    if names:
        named = identify(names[0], state=state)
        return (named.kind == "municipality" and town_code(named.name, named.state or "")) or named.id
    return state or next(filter(None, map(state_letters, codes)), None) or (identify(codes[0]).id if codes else None)
