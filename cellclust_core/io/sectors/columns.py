"""Which columns of a sector sheet may hold what, by their names."""

import re
from collections.abc import Collection

from cellclust_core.io.common.vocabulary import words
from cellclust_core.io.tables.table import Table, filled

_WIDEST_LOOK = 300


def _any(*patterns: str) -> tuple[re.Pattern[str], ...]:
    return tuple(re.compile(pattern) for pattern in patterns)


# Patterns meet a name as lower-case words with single spaces. The earlier pattern makes the better column.
_NAMES = {
    "azimuth": _any(
        r"azimut|acimut|azymut|азимут|方位角|方向角|\bazi?m?\b",
        r"\b(bearing|boresight|orientation|orientacion|ausrichtung|hauptstrahlrichtung)\b"
        r"|^(ant|antenna|sector|cell|beam) ?(dir|direction|angle)\b",
        r"^(angle|dir|direction|heading)( deg| degrees| rad)?$",
    ),
    "height": _any(
        r"\b(ant|antenn?[ae]n?|tx|transmit)\b.*(height|\bht\b|\bhgt\b|hauteur|hohe|altura)"
        r"|(height|hauteur|altura|altezza).*\banten|\bant(enna|ennen)?(height|ht|hgt|hohe)|挂高|\bagl\b",
        r"\b(height|ht|hgt|hauteur|hohe|hoehe|altura|altezza|hoogte|wysokosc|высота)\b|高度",
    ),
    "power": _any(
        r"^(?!.*(max|eirp|erp|pire)).*(power|pwr|puissance|leistung|potencia|potenza|vermogen|мощность|功率)",
        r"^(?!.*(eirp|erp|pire)).*(power|pwr)|^(tx|transmit) (dbm|d bm|dbw|d bw)$",
        r"\b(eirp|erp|pire)",
    ),
    "tilt": _any(r"tilt|inclinaison|inclinacion|neigung|absenkung|наклон|倾角|\belevation angle\b"),
    "frequency": _any(
        r"freq|frecuencia|частота|\b(m ?hz|g ?hz)\b",
        r"\b(band|bands|bande|banda|pasmo)\b|频段",
        r"earfcn|nr ?arfcn",
        r"\b(system|systeme|technology|technologie|tecnologia|tech|radio|rat|layer)$",
    ),
    "operator": _any(
        r"\b(operator|operateur|operador|operadora|operatore|betreiber|netzbetreiber|licensee|exploitant"
        r"|mno|plmn|opname|оператор)\b|运营商",
        r"^(provider|carrier|network|company|owner)( name)?$",
    ),
}
_RECEIVING = r"\b(rx|receive|receiver|received|ul|uplink|ue|user)\b"
_NOT = {
    "azimuth": rf"{_RECEIVING}|width|\b(lat|lon|long|latitude|longitude|error)\b",
    "height": rf"{_RECEIVING}|\b(alt|altitude|elevation|asl|amsl|msl|sea|mer|nn|terrain|structure|tower|mast"
    r"|building|support|pole|clutter)\b|^ground",
    "power": rf"{_RECEIVING}|\b(rs|crs|ssb|pilot|cpich|reference|supply|source|class|consumption|backup"
    r"|min|offset|boost|unit)\b",
    "tilt": rf"{_RECEIVING}|\b(min|max|range|type)\b",
    "frequency": rf"{_RECEIVING}|width|earfcnul|\b(bw|reuse|count)\b",
    "operator": r"\b(ref|reference|site|address|phone|email|type)\b",
}
_TILT_PARTS = _any(r"mech|mecan|\bm ?(down)?tilt|机械", r"elec|elek|\bret\b|\be ?(down)?tilt|电")
_OMNI = re.compile(r"omni|\b(horiz|horizontal|h) beam ?width|^beam ?width")
_UNIT_WORDS = {
    "azimuth": {"radians": r"\brad(ians)?$", "degrees": r"\bdeg"},
    "height": {"ft": r"\b(ft|feet)\b", "m": r"\b(m|metres?|meters?)\b"},
    "power": {"dbm": r"d ?bm\b", "dbw": r"d ?bw\b", "mw": r"\bm ?w$", "w": r"\b(w|watts?)\b"},
    "tilt": {"down": r"down|absenkung|下倾|^tilt deg$", "up": r"\belevation\b|up ?tilt"},
    "frequency": {
        "nr-arfcn": r"nr ?arfcn",
        "earfcn": r"earfcn",
        "mhz": r"m ?hz\b",
        "ghz": r"g ?hz\b",
        "khz": r"k ?hz\b",
        "hz": r"\bhz\b",
    },
}


def plain_name(name: str) -> str:
    return " ".join(words(name))


def _free(table: Table, taken: Collection[str]) -> dict[int, str]:
    names = table.names[:_WIDEST_LOOK] if table.has_header else ()
    return {at: plain_name(name) for at, name in enumerate(names) if name not in taken}


def candidates(table: Table, quantity: str, taken: Collection[str]) -> list[tuple[int, ...]]:
    """The likeliest first. Each is one column, or those that go together."""
    names = {at: name for at, name in _free(table, taken).items() if not re.search(_NOT[quantity], name)}
    found = [at for pattern in _NAMES[quantity] for at, name in names.items() if pattern.search(name)]
    found = [at for at in dict.fromkeys(found) if filled(table.column(at)).any()]
    single: list[tuple[int, ...]] = [(at,) for at in found]
    if quantity == "tilt" and not any("total" in names[at] for at in found):
        parts = [at for part in _TILT_PARTS for at in [at for at in found if part.search(names[at])][:1]]
        return [tuple(parts), *single] if len(set(parts)) == 2 else single
    if quantity == "tilt":
        return sorted(single, key=lambda columns: "total" not in names[columns[0]])
    if quantity == "operator":
        by_name = {name: at for at, name in names.items()}
        codes = [by_name[name] for name in ("mcc", "mnc", "net") if name in by_name][:2]
        return [*single, tuple(codes)] if codes else single
    return single


def omni_columns(table: Table) -> list[int]:
    """Those that may mark an antenna as omnidirectional: an indicator, or a horizontal beam width."""
    names = _free(table, ())
    return [at for at, name in names.items() if _OMNI.search(name) and not re.search(_RECEIVING, name)]


def other_heights(table: Table) -> list[int]:
    """Those that give the height of the ground or of the mast, which is not the antenna's."""
    pattern = re.compile(r"\b(height|hauteur|alt|altitude|elevation)\b(?! angle)")
    found = [at for at, name in _free(table, ()).items() if pattern.search(name)]
    return [at for at in found if filled(table.column(at)).any()]


def named_unit(quantity: str, name: str) -> str | None:
    plain = plain_name(name)
    return next((unit for unit, pattern in _UNIT_WORDS[quantity].items() if re.search(pattern, plain)), None)
