"""Command-line flags for settings, built from the settings' declarations."""

import argparse
from collections.abc import Iterable
from typing import Any

from cellclust_app.cli.file_options import flag, refuse_flags
from cellclust_core.model.choice import PAPER
from cellclust_core.model.propagation import DEPLOYMENTS
from cellclust_core.settings import SETTINGS, Settings, kind_of, names, validated_setting


def add_setting_flags(group: Any, settings: Iterable[str]) -> None:
    """Add a flag for each setting to `group`, which is a parser or one of its groups.

    The value of a flag that is not given is None.
    """
    for name in settings:
        setting, kind, default = SETTINGS[name], kind_of(name), getattr(Settings, name)
        if default is None:
            default = " / ".join(f"{getattr(each, name):g}" for each in DEPLOYMENTS.values()) + " by model"
        form: dict[str, Any] = {"type": kind, "metavar": "N" if kind is int else "X"}
        if setting.choices:
            form = {"choices": setting.choices}
        elif kind is bool:
            form = {"action": argparse.BooleanOptionalAction}
        help = f"{setting.help} Default: {str(default).removesuffix('.0')}".replace("%", "%%")
        group.add_argument(flag(name), help=help, **form)


def add_model_flags(parser: argparse.ArgumentParser) -> None:
    titles = {None: "the signal model, for positions", True: "the paper's model", False: "the 3GPP models"}
    for paper, title in titles.items():
        own = [name for name in names("signal") if SETTINGS[name].paper is paper]
        add_setting_flags(parser.add_argument_group(title), own)


def given_settings(args: argparse.Namespace, settings: Iterable[str], prefix: str = "") -> dict[str, Any]:
    given = {}
    for name in settings:
        if (value := getattr(args, prefix + name, None)) is not None:
            setting, called = SETTINGS[name], flag(prefix + name)
            given[name] = validated_setting(
                name, value, setting.span, f"{called} ({setting.noun})" if setting.noun else called
            )
    return given


def refuse_other_models(args: argparse.Namespace, model: str) -> None:
    others = [flag(name) for name, setting in SETTINGS.items() if not setting.applies(model)]
    if model == PAPER:
        refuse_flags(args, others, f"to the paper's model. Add --model with one of {', '.join(DEPLOYMENTS)}")
    refuse_flags(args, others, f"to the model {model}. It belongs to --model {PAPER}")
