"""The `lifagu` command. A refusal is one message on standard error and exit status 2."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from lifagu import InputError, LifaguError, __version__
from lifagu.base.names import listing, printable, suggestion

COMMANDS = {
    "serve": "open the dashboard; this is what plain `lifagu` does",
    "lift": "fill the unknown factors and fold the graph into a lifted model",
    "query": "compute probabilities",
    "learn": "learn a model with cohorts from a sheet of records",
    "predict": "score a sheet of newcomers against a saved model",
    "draw": "draw a model as SVG or TikZ",
    "convert": "write a graph in another format",
    "experiment": "run the paper's evaluation",
}
"""Each is a module in `commands` with `add_arguments(parser)` and `run(args)`, imported only when used."""

_REFUSED = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv) or ["serve"])
        sys.stdout.flush()
    except SystemExit as stop:  # after --help or --version
        return stop.code if isinstance(stop.code, int) else 0
    except LifaguError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("There is not enough memory for this.")
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more on exit, and would report the same fault.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    return status


def _run(argv: list[str]) -> int:
    name, *rest = argv
    if name not in COMMANDS:
        _overview().parse_known_args([name])
        hint = f" To open that file, run: lifagu serve {name}" if os.path.isfile(name) else ""
        raise InputError(
            f"There is no command {name!r}. The commands are {listing(COMMANDS, 9)}."
            + (hint or suggestion(name, COMMANDS))
        )
    command = import_module(f"{__package__}.commands.{name}")
    parser = _Parser(prog=f"lifagu {name}", description=command.__doc__)
    command.add_arguments(parser)
    return command.run(parser.parse_all(rest))


def _overview() -> argparse.ArgumentParser:
    commands = "\n".join(f"  {name:<12}{purpose}" for name, purpose in COMMANDS.items())
    parser = _Parser(
        prog="lifagu",
        usage="lifagu [COMMAND] [OPTIONS]",
        description=f"Lifted inference on factor graphs with unknown factors.\n\ncommands:\n{commands}",
        epilog="Run `lifagu COMMAND --help` for a command's options.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"lifagu {__version__}")
    return parser


def _refuse(message: str) -> int:
    print(f"lifagu: {printable(message)}", file=sys.stderr)
    return _REFUSED


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could become ambiguous when an option is added.
        super().__init__(allow_abbrev=False, **options)
        self.register("action", None, _StoreOnce)

    def parse_all(self, argv: list[str]) -> argparse.Namespace:
        """Parse options and other arguments in any order, and name the nearest to a misspelt option."""
        for word in argv[: argv.index("--") if "--" in argv else None]:
            option = word.partition("=")[0]
            if option.startswith("--") and option not in self._option_string_actions:
                raise InputError(
                    f"There is no option {option} for `{self.prog}`."
                    + (suggestion(option, self._option_string_actions) or f" See `{self.prog} --help`.")
                )
        return self.parse_intermixed_args(argv)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


class _StoreOnce(argparse.Action):
    """Stores a value, and refuses a second that would silently replace it."""

    _given = False

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        value: Any,
        option: str | None = None,
    ) -> None:
        if option and self._given and value != getattr(namespace, self.dest):
            parser.error(f"the option {option} is given twice, with different values")
        self._given = True
        setattr(namespace, self.dest, value)
