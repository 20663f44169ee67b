"""A type's members. They are numbered in order of declaration, and a run of them is never listed."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ...base import limits
from ...base.errors import InputError
from ..subjects import Run

MOST_MEMBERS = 10**12
_MOST_DIGITS = 15


@dataclass(eq=False, slots=True)
class Type:
    """A set of names, and what the rules have said about it.

    >>> people = Type("Person")
    >>> people.add("ann"), people.add_run(Run("p", 1, 1000))
    (0, 1)
    >>> people.size, people.find("p7"), people.name_of(1000)
    (1001, 7, 'p1000')
    """

    name: str
    size: int = 0
    named: dict[str, int] = field(default_factory=dict)
    runs: dict[int, Run] = field(default_factory=dict)
    """Each run, by the number of its first member."""
    singled_out: set[int] = field(default_factory=set)
    """The members that a rule names. The rules treat all the others alike."""
    mentioned: set[int] = field(default_factory=set)
    """The members that an observation or a query names."""
    fixed_by: str = ""
    """What has a table or a range that fits this size alone, as a noun phrase."""
    declarations: list[tuple[int, int]] = field(default_factory=list)
    """Where each statement that lists members starts and ends in the text."""
    place: int = 0
    """Where such a statement can go, if there is none."""
    joined: int = 0
    """How many of the last members no such statement lists: they only occur in a rule or a database."""

    def add(self, name: str) -> int:
        """Add a member, and return its number."""
        if self.find(name) is not None:
            raise _twice(name)
        self.named[name] = self.size
        self.size += 1
        return self.size - 1

    def add_run(self, run: Run) -> int:
        """Add numbered members, and return the number of the first."""
        start, count = self.size, run.size
        limits.check(f"objects of type {self.name!r}", start + count, MOST_MEMBERS)
        for name in self._members_in(run):
            raise _twice(name)
        if count:
            self.runs[start] = run
        self.size += count
        return start

    def has_room_for(self, run: Run) -> bool:
        """Say whether none of a run's names is taken."""
        return not any(self._members_in(run))

    def find(self, name: str) -> int | None:
        """Return the number of the member of that name."""
        if name in self.named:
            return self.named[name]
        for start, run in self.runs.items():
            if name in run:
                return start + int(name.removeprefix(run.prefix)) - run.first
        return None

    def name_of(self, number: int) -> str:
        for start, run in self.runs.items():
            if 0 <= number - start < run.size:
                return f"{run.prefix}{run.first + number - start}"
        return next(name for name, own in self.named.items() if own == number)

    def names(self) -> list[str]:
        """List every member."""
        names = [""] * self.size
        for name, number in self.named.items():
            names[number] = name
        for start, run in self.runs.items():
            numbers = range(run.first, run.last + 1)
            names[start : start + len(numbers)] = [f"{run.prefix}{i}" for i in numbers]
        return names

    def some_names(self) -> Iterator[str]:
        """Yield enough names to suggest a spelling from."""
        yield from self.named
        for run in self.runs.values():
            yield from (f"{run.prefix}{i}" for i in range(run.first, run.last + 1)[:100])

    def fix(self, by: str) -> None:
        self.fixed_by = self.fixed_by or by

    def _members_in(self, run: Run) -> Iterator[str]:
        """Yield at least one member that is in a run, if any is."""
        yield from (name for name in self.named if name in run)
        for other in self.runs.values():
            yield from (name for name in (*_openers(run), *_openers(other)) if name in run and name in other)


def numbered(name: str) -> tuple[str, int] | None:
    """Split a name that ends in a number. Leading zeros belong to the prefix.

    >>> numbered("p12"), numbered("p007"), numbered("0"), numbered("ann")
    (('p', 12), ('p00', 7), ('', 0), None)
    """
    digits = name[len(name.rstrip("0123456789")) :]
    if not 0 < len(digits) <= _MOST_DIGITS:
        return None
    return name.removesuffix(str(int(digits))), int(digits)


def _openers(run: Run) -> list[str]:
    """Return a run's first name of each length. Two runs that share any name share one of their openers."""
    numbers = [run.first, *(10**k for k in range(len(str(run.first)), len(str(run.last))))]
    return [f"{run.prefix}{number}" for number in numbers]


def _twice(name: str) -> InputError:
    return InputError(f"The object {name!r} is declared twice.")
