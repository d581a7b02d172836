"""What a model is to remember of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ._context import Handle
from ._dates import TimeInput, TimeInputs
from ._frames import Column
from ._library import strings


def is_file_date(taken: TimeInput) -> bool:
    return taken.is_date and taken.per_second == 1


@dataclass
class Columns:
    """`encoded` stands in for the names and the times, if the rows were a frame with text."""

    names: Sequence[str] | None = None
    times: TimeInputs = field(default_factory=dict)
    encoded: Sequence[Column] = ()
    targets: Sequence[str] | None = None
    classes: Sequence[str] | None = None

    def describe(self, data: Handle) -> None:
        spread = [known for known in self.encoded for _ in range(known.inputs)]
        if names := [known.name for known in spread] or (self.names is not None and list(self.names)):
            data.set("names", strings(names))
        if self.targets:
            data.set("target_names", strings(self.targets))
        if self.classes:
            data.set("classes", strings(self.classes))
        dates = [index for index, taken in self.times.items() if is_file_date(taken)]
        for index in dates + [index for index, known in enumerate(spread) if known.kind == "date"]:
            data.set("date", index)
        first = 0
        for known in self.encoded:
            if known.levels:
                data.set("levels", first, known.inputs, strings(known.levels))
            first += known.inputs
