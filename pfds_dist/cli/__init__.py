"""The `pfds` command. Commands import what they need when they run, so that it starts quickly."""

import atexit
import codecs
import contextlib
import gc
import logging
import os
import signal
import sys
import sysconfig
import threading
import traceback
import warnings
from typing import Any, NoReturn

import click

from pfds_dist._version import __version__
from pfds_dist.addresses import redacted
from pfds_dist.cli import computing, looking
from pfds_dist.cli.parameters import given_command
from pfds_dist.errors import InputError, PfdsError
from pfds_dist.wording import printable, screen_width, wrapped

_CLEAN_UP_SECONDS = 4
_REPEAT_SECONDS = 600
_SIGNS = {0xB1: "+/-", 0x2264: "<=", 0x2265: ">=", 0xB2: "^2"}
_PACKAGE = os.path.dirname(os.path.dirname(__file__))


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 80})
@click.version_option(__version__, prog_name="pfds-dist", message="%(prog)s %(version)s")
def pfds() -> None:
    """Which features of a network do its degrees alone explain?

    \b
    Example:
      pfds run example:karate -o out
    """


for _command in (*computing.COMMANDS, *looking.COMMANDS):
    pfds.add_command(_command)


class _Messages(logging.Handler):
    """To the current standard error, which a progress bar may have taken over."""

    def __init__(self) -> None:
        super().__init__()
        self._said: dict[str, float] = {}

    def emit(self, record: logging.LogRecord) -> None:
        line = ("warning: " if record.levelno == logging.WARNING else "") + self.format(record)
        self._said = {
            s: at for s, at in self._said.items() if record.created - at < _REPEAT_SECONDS
        }
        if line not in self._said:
            self._said[line] = record.created
            # In a log file a message stays one line, for those who search it.
            fitted = record.levelno < logging.ERROR and sys.stderr.isatty()
            width = fitted and screen_width(sys.stderr)
            lines = redacted(line).split("\n")
            _say("\n".join(wrapped(one, "  ", width) if width else one for one in lines))


def _show_warning(message: Any, category: type, filename: str, lineno: int, *_: Any) -> None:
    """A warning from the user's own code is one line. Those of libraries are not theirs to mend."""
    if "-packages" not in filename and not filename.startswith(
        (sysconfig.get_path("stdlib"), _PACKAGE)
    ):
        logging.getLogger("pfds_dist").warning("%s, line %d: %s", filename, lineno, message)


def _say(message: str) -> None:
    with contextlib.suppress(OSError):  # the log may lie on the disk that is full
        print(printable(redacted(message), keep="\n"), file=sys.stderr, flush=True)


def _spelt_out(error: Any) -> tuple[str, int]:
    """For a terminal that lacks some characters."""
    lacking = error.object[error.start : error.end].translate(_SIGNS)
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


def _how_to_resume() -> None:
    if sys.argv[1:2] in (["run"], ["links"], ["pairs"], ["sample"]):
        _say(
            f"Finished tasks are kept. To resume, run the same command again:\n  {given_command()}"
        )


def _leave(code: int) -> NoReturn:
    """At once: a thread may still be compiling, or be inside a user's function."""
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    os._exit(code)


def _interrupt(*_: Any) -> None:
    def give_up() -> None:
        _say("interrupted")
        _how_to_resume()
        _leave(130)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: give_up())
    timer = threading.Timer(_CLEAN_UP_SECONDS, give_up)
    timer.daemon = True
    timer.start()
    raise KeyboardInterrupt


def main() -> None:
    """Exit with 0, with 2 for bad input, 1 for a failed run, or 130 when interrupted."""
    # Imports make millions of objects that live to the end. Scanning them for cycles, on the way
    # and again at exit, would take a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    log = logging.getLogger("pfds_dist")
    log.addHandler(_Messages())
    log.setLevel(logging.INFO)
    log.propagate = False
    logging.getLogger().addHandler(logging.NullHandler())  # or libraries' records would be printed
    if not sys.warnoptions:
        warnings.showwarning = _show_warning  # type: ignore[assignment]
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    codecs.register_error("pfds", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="pfds")
    try:
        sys.exit(pfds.main(prog_name="pfds", standalone_mode=False))
    except click.ClickException as error:
        error.show()
        sys.exit(2)
    except (KeyboardInterrupt, click.Abort):
        _say("interrupted")
        _how_to_resume()
        _leave(130)
    except InputError as error:
        _say(f"error: {error}")
        sys.exit(2)
    except (PfdsError, MemoryError) as error:
        _say(f"error: {str(error) or 'out of memory'}")
        _how_to_resume()
    except Exception:  # a user's own statistic, or a fault of ours
        _say(traceback.format_exc().rstrip())
    _leave(1)
