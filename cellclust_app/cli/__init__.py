"""The `cellclust` command. Each subcommand is a module with `configure(parser)` and `run(args)`."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from cellclust_app.cli.streams import replace_closed_streams
from cellclust_core import __version__
from cellclust_core.common.errors import OUT_OF_MEMORY, InputError

COMMANDS = {
    "solve": "cluster a network and report its total interference",
    "inspect": "say what a data file contains",
    "simulate": "move the users and compare re-clustering policies",
    "experiment": "run the paper's experiments or a sweep of your own",
    "mark": "score the links that students hand in",
    "tour": "write the guided tour, or a saved one, as one offline HTML file",
    "bench": "measure speed and memory against their targets",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def _run(words: Sequence[str]) -> int | None:
    # Without abbreviations, a new flag can never break a command line that works today.
    if words and words[0] in COMMANDS:
        name, words = words[0], words[1:]
        parser = _Parser(prog=f"cellclust {name}", description=COMMANDS[name], allow_abbrev=False)
    else:
        name = "serve"
        listing = "\n".join(f"  cellclust {command:<12}{purpose}" for command, purpose in COMMANDS.items())
        parser = _Parser(
            prog="cellclust",
            description="start the Cellclust app",
            epilog=f"other commands, each with its own --help:\n{listing}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        parser.add_argument("--version", action="version", version=f"cellclust {__version__}")
    module = importlib.import_module(f"{__name__}.{name}")
    module.configure(parser)
    return module.run(parser.parse_args(words))


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status.

    Bad input gives status 2 and one plain message on standard error.
    """
    replace_closed_streams()
    # Arrow's own allocator sets a gigabyte aside, and keeps what a large file once needed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    try:
        return _run(sys.argv[1:] if argv is None else argv) or 0
    except BrokenPipeError:
        # The reader (`head`, say) has gone. Python flushes once more at exit, which must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        print(f"cellclust: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print(f"cellclust: {OUT_OF_MEMORY}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("cellclust: interrupted", file=sys.stderr)
        return 130
