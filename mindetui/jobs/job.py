"""What `mindetui run` was asked to do."""

from dataclasses import dataclass, field

from engine.runs.setup import Setup, check_trace
from engine.support.errors import InputError
from mindetui.files.outputs import Outputs
from mindetui.files.paths import ending
from mindetui.files.session_file import Saved
from mindetui.jobs.resuming import RepeatedRow

MOST_TRACE_SAMPLES = 2 * 10**9


@dataclass(frozen=True)
class Job:
    """The checked settings and files of one `mindetui run`, headless or in the explorer."""

    setup: Setup
    """The setup of the first replicate. The others count on from its replicate number."""
    duration: float | None
    """The simulated seconds of each replicate, or None in an explorer that runs without end."""
    outputs: Outputs = field(default_factory=Outputs)
    replicates: int = 1
    trace_step: float = 1.0
    """The simulated seconds between two rows of the trace."""
    stretch: tuple[float, float] | None = None
    """The start and end in seconds of what the figure's kymograph shows, if the user chose."""
    jobs: int = 1
    """The number of cores to use."""
    checkpoint_every: float = 60.0
    """The seconds on the clock between two checkpoints."""
    saved: Saved | None = None
    """The session that this job goes on from."""
    original: RepeatedRow | None = None
    """The row of results that this job repeats."""
    resumes_checkpoint: bool = True
    """Whether a file at the path of the checkpoint is this job's own, and not an earlier job's."""

    def __post_init__(self) -> None:
        traced = 0.0
        if self.duration is not None:
            self.setup.check_duration(self.duration)
            if self.saved and self.saved.time > self.duration:
                raise InputError(
                    f"duration = {self.duration:g} s is before the {self.saved.time:g} s that the "
                    "session has reached. Give a longer --duration; it counts from the start."
                )
            traced = (self.duration - self.setup.burn_in) * self.replicates
        check_trace(self.trace_step, traced if self.outputs.trace else 0.0, MOST_TRACE_SAMPLES)

    @property
    def needs_only_rows(self) -> bool:
        """Whether the job starts afresh, and wants nothing of a replicate but its statistics."""
        from_rows = {"out", "figure"} if self.replicates > 1 else {"out"}
        return self.saved is None and self.outputs.wanted.keys() <= from_rows

    def key(self, name: str) -> str:
        """Return the key under which a checkpoint knows the output `name`, as in `cappings.csv`.

        Two starts of a job share a key if they would write the same bytes, whatever the path.
        """
        step = f"-{self.trace_step!r}" if name == "trace" else ""
        return f"{name}{step}{ending(self.outputs.wanted[name]) or '.csv'}"
