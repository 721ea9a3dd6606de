"""What a check has found so far."""

from dataclasses import dataclass, field

STEPS = ("board", "firmware", "supply", "i2c", "input", "dark", "torch", "ceiling", "sun", "coin cell")


@dataclass(frozen=True)
class StepResult:
    """Its fields are the keys of `check --json`, and so are public."""

    name: str
    passed: bool | None  # None if it was not tried, or could not be judged
    message: str  # of a failure, with the cure


@dataclass
class Check:
    board: str
    port: str
    began_s: float
    results: dict[str, StepResult] = field(default_factory=dict)  # in the order of `STEPS`
    needs_cut_test: bool = False
    undo_tokens: list[str] = field(default_factory=list)  # of the levels saved, for `sensor.edit.undo`

    @property
    def has_failed(self) -> bool:
        return any(result.passed is False for result in self.results.values())
