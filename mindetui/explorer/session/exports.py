"""Files that the explorer writes at a key press. None replaces a file that was not named for it."""

from collections.abc import Callable
from pathlib import Path

from engine.runs.setup import Setup
from mindetui.explorer.session.session import Session
from mindetui.files.paths import unused
from mindetui.files.protocol_file import write_protocol
from mindetui.files.session_file import Saved, write_session
from mindetui.files.tables import write_table
from mindetui.system.folders import state_folder


def file_name(setup: Setup, time: float, what: str) -> Path:
    """Return an unused name in the working folder, such as `mindetui-7-1200s-stats.csv`."""
    return unused(Path(f"mindetui-{setup.seed}-{time:.0f}s-{what}"))


def export_statistics(session: Session) -> str:
    """Write the statistics, and any protocol, to new files. Returns a notice that names them."""
    simulation = session.simulation
    path = file_name(simulation.setup, simulation.time, "stats.csv")
    write_table(path, [simulation.row()])
    if not simulation.setup.protocol:
        return f"Wrote {path}"
    protocol = file_name(simulation.setup, simulation.time, "protocol.toml")
    write_protocol(protocol, simulation.setup.protocol)
    return f"Wrote {path} and {protocol}"


def save_session(session: Session, path: Path | None = None, folder: Path = Path()) -> Path:
    """Save the session to `path`, or else under an unused name in `folder`. Returns the file."""
    simulation = session.simulation
    path = path or unused(folder / file_name(simulation.setup, simulation.time, "session.json"))
    write_session(path, Saved([session.to_data()]))
    return path


def rescue(session: Session, path: Path | None, complain: Callable[[OSError], None]) -> Path:
    """Save the session as the explorer closes, and return the file.

    If the usual place fails, the error goes to `complain` and the session to the state folder.
    """
    try:
        return save_session(session, path)
    except OSError as error:
        complain(error)
        return save_session(session, folder=state_folder())
