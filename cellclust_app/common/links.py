"""Settings in the URL. A link lists those that differ from the defaults, so no default may ever change."""

from collections.abc import Mapping
from dataclasses import asdict, fields, replace

from cellclust_core.common.errors import InputError
from cellclust_core.scenario import Settings

_TYPES = {setting.name: setting.type for setting in fields(Settings)}
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


def to_query(settings: Settings) -> dict[str, str]:
    defaults = asdict(Settings())
    return {
        name: str(value).lower().removesuffix(".0")
        for name, value in asdict(settings).items()
        if value != defaults[name]
    }


def from_query(query: Mapping[str, str]) -> tuple[Settings, list[str]]:
    """The settings that can be used, and a sentence on each one that cannot."""
    settings, problems = Settings(), []
    for name, text in query.items():
        if name not in _TYPES:
            problems.append(f"There is no setting called {name!r:.40}.")
            continue
        try:
            settings = replace(settings, **{name: _parsed(name, text)})  # type: ignore[arg-type]
        except InputError as error:
            problems.append(str(error))
    return settings, problems


def _parsed(name: str, text: str) -> object:
    """What cannot be read stays text, and `Settings` says what is wrong with it."""
    kind = _TYPES[name]
    if kind is bool:
        return _FLAGS.get(text.lower(), text)
    try:
        return int(text) if kind is int else float(text) if kind is float else text
    except ValueError:
        return text
