"""The sidebar's entries, which are the displayed sweep's settings until the visitor changes them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from cellclust.workspace.limits import SWEEP_SAMPLES
from cellclust_app.common.bindings import Bindings
from cellclust_core.common.errors import InputError
from cellclust_core.experiments.plan import FIXED, Sweep, custom_sweep
from cellclust_core.experiments.values import USUAL_VALUES, parse_values, values_text
from cellclust_core.methods import METHODS
from cellclust_core.methods.custom import OFFERED
from cellclust_core.settings import SETTINGS


class Form:
    def __init__(self, sweep: Sweep) -> None:
        self.bindings = Bindings()
        self.entries: dict[str, Any] = {f"values {name}": text for name, text in USUAL_VALUES.items()}
        self.fill(sweep)

    def fill(self, sweep: Sweep) -> None:
        self.entries |= vars(sweep.setup) | {
            "methods": list(sweep.methods),
            "vary": sweep.vary,
            f"values {sweep.vary}": values_text(sweep.values),
            "samples": sweep.samples,
            "set": sweep.seed // SWEEP_SAMPLES,
        }

    def _by_link_name(self) -> dict[str, Any]:
        entries = self.entries
        own = {name: entries[name] for name in ("vary", "samples", "set", *FIXED) if name != "effort"}
        own |= {"methods": ",".join(entries["methods"]), "values": entries[f"values {entries['vary']}"]}
        return {f"sweep_{name}": value for name, value in own.items()}

    def differences(self, base: Sweep) -> dict[str, Any]:
        usual = Form(base)._by_link_name()
        return {name: value for name, value in self._by_link_name().items() if value != usual[name]}

    def follow(self, values: Mapping[str, Any]) -> None:
        """Apply a link's values, as returned by `differences`, on top of the current entries."""
        given = {
            name.removeprefix("sweep_"): value
            for name, value in (self._by_link_name() | dict(values)).items()
        }
        given[f"values {given['vary']}"] = given["values"]
        given["methods"] = [name for name in given["methods"].split(",") if name]
        self.entries |= {name: value for name, value in given.items() if name in self.entries}

    def key(self, name: str) -> str:
        """Return the key that binds a widget to the entry `name`."""
        return self.bindings.key(f"sweep-{name}", self.entries[name], partial(self.entries.__setitem__, name))

    def describes(self, sweep: Sweep, base: Sweep) -> bool:
        """Tell whether the entries give `sweep` when they are read as changes to `base`."""
        try:
            return self.sweep(base) == sweep
        except InputError:
            return False

    def sweep(self, shown: Sweep) -> Sweep:
        """Return the sweep that the entries describe.

        If they match `shown`, return `shown` itself, so that its timing runs are preserved.
        """
        entries, vary = self.entries, self.entries["vary"]
        methods = tuple(name for name in (*METHODS, *OFFERED) if name in entries["methods"])
        plan = (
            methods,
            vary,
            parse_values(entries[f"values {vary}"]),
            entries["samples"],
            entries["set"] * SWEEP_SAMPLES,
        )
        settings = {n: entries[n] for n in FIXED if n != vary and SETTINGS[n].applies(entries["model"])}
        same_plan = plan == (shown.methods, shown.vary, shown.values, shown.samples, shown.seed)
        if same_plan and settings.items() <= vars(shown.setup).items():
            return shown
        return custom_sweep(tuple(OFFERED.get(name) or name for name in methods), *plan[1:], **settings)
