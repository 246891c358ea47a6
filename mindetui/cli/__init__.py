"""The command line. Each command is a thin module that imports heavy code only when it runs."""

import atexit
import contextlib
import gc
import io
import os
import sys
import threading
import traceback
from collections.abc import Sequence
from typing import NoReturn

import typer

from engine.support.errors import InputError
from mindetui.charts.terminal import glyphs
from mindetui.charts.terminal.abilities import glyphs_shown
from mindetui.cli import (
    compare,
    dwell,
    explore,
    field,
    fit,
    params,
    predict,
    reproduce,
    rhythm,
    run,
    sbml,
    sweep,
)
from mindetui.cli import map as amplitude_map
from mindetui.cli.common.figures import with_figure_options
from mindetui.cli.common.groups import with_groups
from mindetui.cli.common.help import CommandWithSections, ProgramWithShortHelp
from mindetui.files import stops
from mindetui.system import invocation, posix
from mindetui.system.limits import exceeded_limit
from mindetui.words.numbers import failure

app = typer.Typer(
    cls=ProgramWithShortHelp,
    rich_markup_mode=None,  # importing rich would double the time that --help takes
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.callback(invoke_without_command=True, epilog=explore.EXAMPLES)(with_groups(explore.explore))
for module, name, command in (
    (run, "run", run.run),
    (field, "field", field.field),
    (params, "params", params.params),
    (amplitude_map, "map", amplitude_map.show_map),
    (predict, "predict", predict.predict),
    (dwell, "dwell", dwell.dwell),
    (reproduce, "reproduce", reproduce.reproduce),
    (sweep, "sweep", sweep.sweep),
    (sbml, "sbml", sbml.sbml),
    (rhythm, "rhythm", rhythm.rhythm),
    (compare, "compare", compare.compare),
    (fit, "fit", fit.fit),
):
    complete = with_figure_options(with_groups(command))
    app.command(name, cls=CommandWithSections, epilog=module.EXAMPLES)(complete)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command and exit: 0 done, 1 failure, 2 wrong input, 130 interrupted."""
    _fill_closed_streams()
    _forget_exported_size()
    os.environ.pop("MPLBACKEND", None)  # Jupyter exports one that this installation may lack
    # OpenBLAS would start a thread for each core of the machine, and raise SIGINT if it cannot.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if glyphs_shown() != "ascii" else "ascii"
            stream.reconfigure(encoding=encoding, errors=glyphs.ERRORS)
    if (limit := posix.address_space_limit()) < 2**30:  # compiled libraries may abort, or hang
        sys.stderr.write(f"Warning: ulimit -v allows {limit / 1e6:.0f} MB. Allow 2 GB or more.\n")
    if threading.excepthook is threading.__excepthook__:
        threading.excepthook = _report_thread_error
    code: str | int | None = 0
    try:
        with stops.command_policy():
            app(arguments, prog_name=invocation.command())
    except SystemExit as request:
        code = request.code
    except KeyboardInterrupt:
        code = 130
    except InputError as error:
        code = _complain(str(error), 2)
    except OSError as error:
        code = _complain(failure(error), 1)
    except Exception as error:
        if isinstance(error, RuntimeError) and "home directory" in str(error):  # from pathlib
            code = _complain("This needs a home folder, and there is none. Set HOME.", 1)
        elif message := exceeded_limit(traceback.format_exc(limit=0)):
            code = _complain(message, 1)
        else:
            raise
    _exit(code)


def _fill_closed_streams() -> None:
    """Open the null device for each standard stream that is closed, as after `>&-`.

    In this order, each stream gets its own descriptor back.
    """
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, os.O_RDWR)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode, encoding="utf-8"))


def _forget_exported_size() -> None:
    """Drop COLUMNS and LINES from the environment if the terminal knows its own size.

    Many cluster profiles export them, and libraries would believe them over the terminal.
    """
    with contextlib.suppress(OSError, ValueError):  # the output is no terminal
        if all(os.get_terminal_size(sys.stdout.fileno())):
            os.environ.pop("COLUMNS", None)
            os.environ.pop("LINES", None)


def _report_thread_error(crash: threading.ExceptHookArgs) -> None:
    """Print a thread's traceback, unless it met a limit, which the main thread will meet too."""
    if not exceeded_limit("".join(traceback.format_exception(crash.exc_value, limit=0))):
        threading.__excepthook__(crash)


def _complain(message: str, code: int) -> int:
    """Print an error message if standard error is still there, and return the exit code `code`."""
    with contextlib.suppress(OSError):
        sys.stderr.write(f"Error: {message}\n")
    return code


def _exit(code: str | int | None) -> NoReturn:
    """End the process, without waiting for a thread that still compiles or a lost terminal."""
    hurry = any(thread.name.startswith("mindetui") for thread in threading.enumerate())
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            hurry, code = True, code or 1
    if hurry and isinstance(code, int):
        os._exit(code)
    atexit.register(gc.freeze)  # or numba's objects are searched for garbage, for half a second
    sys.exit(code)
