"""A link's query. It lists what differs from the defaults, so no default may ever change."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from cellclust_app.common.page_values import PAGE_VALUES, as_number, as_text
from cellclust_core.common.errors import InputError
from cellclust_core.scenario import Settings

_SETTINGS = {setting.name: setting for setting in fields(Settings)}
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


@dataclass
class Link:
    settings: Settings = field(default_factory=Settings)
    values: dict[str, Any] = field(default_factory=dict)
    """Those of `PAGE_VALUES` that it gives."""

    def query(self) -> dict[str, str]:
        settings = {name: getattr(self.settings, name) for name in _SETTINGS}
        changed = {name: value for name, value in settings.items() if value != _SETTINGS[name].default}
        return {name: as_text(value) for name, value in (changed | self.values).items()}


def read_link(query: Mapping[str, str]) -> tuple[Link, list[str]]:
    """What can be used, and a sentence on each part that cannot."""
    link, problems = Link(), []
    for name, text in query.items():
        try:
            if name in _SETTINGS:
                link.settings = replace(link.settings, **{name: _setting(name, text)})
            elif name in PAGE_VALUES:
                link.values[name] = PAGE_VALUES[name].read(name, text)
            else:
                raise InputError(f"There is no setting called {name!r:.40}.")
        except InputError as error:
            problems.append(str(error))
    return link, problems


def _setting(name: str, text: str) -> Any:
    kind = _SETTINGS[name].type
    if kind is bool:
        return _FLAGS.get(text.lower(), text)
    return as_number(text, int) if kind is int else as_number(text, float) if kind is float else text
