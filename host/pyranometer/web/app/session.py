"""What the app holds while it runs: the user's own workspace, and perhaps a trial's."""

import shutil
import threading
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import mkdtemp

from pyranometer.archive.database import open_archive
from pyranometer.check.result import Check
from pyranometer.check.steps import hand_steps
from pyranometer.device.visit import visit_board
from pyranometer.web.app.collecting import Collector
from pyranometer.web.app.jobs import Job, Jobs
from pyranometer.web.app.trial import Trial


@dataclass
class Checking:
    """A check that is under way, or the last one."""

    check: Check
    tried: set[str] = field(default_factory=set)  # the steps with hands that were made or skipped

    @property
    def current_step(self) -> str | None:
        return next((name for name in hand_steps(self.check) if name not in self.tried), None)


@dataclass
class Workspace:
    """A data folder, and what is going on in it."""

    home: Path
    collector: Collector
    trial: Trial | None = None
    jobs: Jobs = field(default_factory=Jobs)
    check: Checking | None = None
    reading_live: threading.Lock = field(default_factory=threading.Lock)
    page_share: float | None = None  # of the months that a slow page has worked out

    def note_page_progress(self, done: int, total: int) -> None:
        self.page_share = done / total if done < total else None

    def close(self) -> None:
        self.jobs.close()
        self.collector.stop()
        if self.trial:
            self.trial.close()


class Session:
    def __init__(self, home: Path, scratch: Path) -> None:
        """`scratch` is emptied now, in case the last run was killed, and again at the end."""
        self.scratch = scratch
        self.real = Workspace(home, Collector(home))
        self.trial: Workspace | None = None
        self.quitting = threading.Event()
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(parents=True, exist_ok=True)

    def start_trial(self, job: Job) -> None:
        if self.trial is None:
            home = Path(mkdtemp(prefix="trial-", dir=self.scratch))
            trial = Trial(job.progress("The simulated board is logging its first months"))
            workspace = Workspace(home, Collector(home, [trial.port]), trial)
            try:
                with open_archive(home) as db:
                    visit = visit_board(db, home, trial.port, progress=job.progress("Collecting them"))
            except BaseException:
                workspace.close()
                raise
            workspace.collector.note_contact(trial.port, visit.contact)
            workspace.collector.start()
            self.trial = workspace

    def end_trial(self) -> None:
        ended, self.trial = self.trial, None
        if ended:
            ended.close()
            shutil.rmtree(ended.home, ignore_errors=True)

    def close(self) -> None:
        self.real.close()
        self.end_trial()
        shutil.rmtree(self.scratch, ignore_errors=True)
