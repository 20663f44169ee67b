"""From BLOG text to a `Program`. As in other readers, a name is declared before it is used."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from ....base import limits
from ....base.errors import InputError
from ....base.names import counted, find_state, suggestion
from ....model.kinds import Run
from ....model.rules.members import Type
from ...text.cursor import Cursor
from ...text.numbers import read_numbers
from ..program import Function, Logvar, Term, on_one_line, without_comments
from .program import UNORDERED, Mention, Program, Statement

T = TypeVar("T")

_COMMENT = re.compile(
    rf"({re.escape(UNORDERED)}(?=\s*+MultiArray))|//.*|/\*(?s:.*?)(\*/|\Z)|^[^\S\n]*+#(?!\s*+\().*",
    re.MULTILINE,
)
_NAME = re.compile(r"[^\W\d][\w\u0300-\u036f\u0900-\u0dff]*")
_COUNT = re.compile(r"[0-9]{1,30}")
_ENTRIES = re.compile(r"[^\[\]();]*+")
_DYNAMIC = (
    "This is dynamic BLOG, with the type Timestep, which LIFAGU does not read. To unroll a few steps, "
    "write each as a function of its own, such as Hot1(X) and Hot2(X)."
)


def parse(text: str) -> Program:
    """Read every statement, or refuse with the line."""
    parser = _Parser(without_comments(_COMMENT, text))
    readers = {
        "type": parser.type_declaration,
        "guaranteed": parser.objects,
        "random": parser.function,
        "parfactor": parser.parfactor,
        "factor": lambda: parser.potential({}),
        "obs": parser.observation,
        "query": parser.query,
    }
    keywords = tuple(readers)
    with parser.placing_faults():
        while not parser.at_end:
            parser.start = parser.position
            keyword = parser.keyword(keywords)
            readers[keyword]()
            parser.expect(";", f"to end the '{keyword}' statement")
    _single_out(parser.program)
    return parser.program


def _single_out(program: Program) -> None:
    """Tell each type which of its objects the statements name."""
    for statement in program.statements:
        counted = [term.counted for term in statement.terms if term.counted]
        for logvar in (*statement.logvars, *counted):
            logvar.type.singled_out |= logvar.excluded
        for term in statement.terms:
            for kind, number in _objects(term):
                kind.singled_out.add(number)
    for mention in program.mentions:
        objects = _objects(mention.term)
        # A mention of F(p1,p1) can bring that variable into being, for p1 alone.
        on_diagonal = len(set(objects)) < len(objects)
        for kind, number in objects:
            (kind.singled_out if on_diagonal else kind.mentioned).add(number)


def _objects(term: Term) -> list[tuple[Type, int]]:
    arguments = zip(term.function.arguments, term.arguments)
    return [(kind, argument) for kind, argument in arguments if isinstance(argument, int)]


class _Parser(Cursor):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.program = Program()
        self.types = self.program.types
        self.start = 0
        """Where the statement that is being read starts."""
        self.tables: dict[str, tuple[float, ...]] = {}

    def type_declaration(self) -> None:
        name = self._new("type", self.types)
        self.types[name] = Type(name, place=self.position + len(";"))

    def objects(self) -> None:
        kind = self._declared("type", self.types)
        if kind.name == "Boolean":
            raise InputError("The type Boolean has only true and false.")
        self._list(lambda: self._object_declaration(kind))
        kind.declarations.append((self.start, self.position + len(";")))

    def function(self) -> None:
        place, values = self.place, self._declared("type", self.types)
        name = self._new("random function", self.program.functions)
        arguments = self._arguments(lambda: self._declared("type", self.types))
        limits.check(f"arguments of {name!r}", len(arguments), limits.ARGUMENTS)
        self.program.functions[name] = Function(name, values, tuple(arguments), place)
        values.fix(f"the states of {name}")

    def parfactor(self) -> None:
        logvars: dict[str, Logvar] = {}
        if not self.text.startswith(".", self.position):
            self._list(lambda: self._logvar(logvars))
        self._constraints(logvars)
        self.expect(".", "after the logical variables")
        self.potential(logvars)

    def potential(self, logvars: dict[str, Logvar]) -> None:
        unordered = self.accept(UNORDERED)
        self.keyword(("MultiArrayPotential",))
        for _ in range(2):
            self.expect("[", "to open the table, as in [[1, 2]]")
        entries = self.read(_ENTRIES, "the table")
        if entries not in self.tables:
            self.tables[entries] = tuple(read_numbers(entries.replace(",", " ").split()))
        for _ in range(2):
            self.expect("]", "to close the table, as in [[1, 2]]")
        if not (terms := self._arguments(lambda: self._term(logvars))):
            raise self.unexpected("the factor's arguments in ( )")
        name, text = f"g{len(self.program.statements)}", on_one_line(self.text[self.start : self.position])
        for term in terms:
            if term.counted:
                term.counted.type.fix(f"the counting term of {name}")
        table = self.tables[entries]
        self.program.statements.append(
            Statement(name, text, tuple(logvars.values()), self.start, table, tuple(terms), unordered)
        )

    def observation(self) -> None:
        place, term = self.place, self._atom({})
        self.expect("=", "before the observed value")
        name, values = self.read(_NAME, "the observed value"), term.function.range
        if (state := values.find(name)) is None:
            limits.check(f"states of {term.function.name!r}", values.size, limits.STATES)
            state = find_state(term.function.name, values.names(), name)
        self.program.mentions.append(Mention(term, state, place))

    def query(self) -> None:
        place = self.place
        self.program.mentions.append(Mention(self._atom({}), None, place))

    def _object_declaration(self, kind: Type) -> None:
        name = self.read(_NAME, "an object's name")
        if not self.accept("["):
            kind.add(name)
            return
        kind.add_run(Run(name, 1, int(self.read(_COUNT, "the number of objects"))))
        self.expect("]", "after the number of objects")

    def _logvar(self, logvars: dict[str, Logvar]) -> Logvar:
        kind = self._declared("type", self.types)
        name = self._new("logical variable", logvars)
        logvars[name] = Logvar(name, kind)
        limits.check("logical variables in a parfactor", len(logvars), limits.ARGUMENTS)
        return logvars[name]

    def _constraints(self, logvars: dict[str, Logvar], own: Logvar | None = None) -> None:
        """Read ": X != Y & X != p1". In a counting term, each must be on its `own` variable."""
        more, depth = self.accept(":"), 0
        while more:
            while self.accept("("):
                depth += 1
            left = self.read(_NAME, "a constraint such as X != Y")
            self.expect("!=", "in a constraint")
            self._constrain(logvars, left, self.read(_NAME, "a logical variable or an object"), own)
            while depth and self.accept(")"):
                depth -= 1
            more = self.accept("&")
        if depth:
            raise self.unexpected("')' to close the constraint")

    def _constrain(self, logvars: dict[str, Logvar], left: str, right: str, own: Logvar | None) -> None:
        order = [name for name in logvars if name in (left, right)]
        if not order or left == right or own not in (None, logvars[order[-1]]):
            subject = repr(own.name) if own else "a logical variable"
            raise InputError(
                f"The constraint {left} != {right} must set {subject} apart from something else."
            )
        logvar = logvars[order[-1]]
        other = self._value(right if logvar.name == left else left, logvar.type, logvars)
        if isinstance(other, int):
            logvar.excluded.add(other)
        elif other not in logvar.unlike:
            logvar.unlike.append(other)

    def _term(self, logvars: dict[str, Logvar]) -> Term:
        if not self.accept("#"):
            return self._atom(logvars)
        self.expect("(", "after # in a counting term")
        inner = dict(logvars)
        own = self._logvar(inner)
        self._constraints(inner, own)
        self.expect(")", "after the counted variable")
        self.expect("[", "before the counted term")
        atom = self._atom(inner)
        self.expect("]", "after the counted term")
        return Term(atom.function, atom.arguments, own)

    def _atom(self, logvars: dict[str, Logvar]) -> Term:
        function = self._declared("random function", self.program.functions)
        names = self._arguments(self._argument)
        if len(names) != len(function.arguments):
            raise InputError(
                f"{function.name!r} takes {counted(len(function.arguments), 'argument')}, not {len(names)}."
            )
        return Term(function, tuple(self._value(*pair, logvars) for pair in zip(names, function.arguments)))

    def _argument(self) -> str:
        if self.accept("@"):
            raise InputError(_DYNAMIC)
        return self.read(_NAME, "a logical variable or an object")

    def _value(self, name: str, kind: Type, logvars: dict[str, Logvar]) -> Logvar | int:
        if name in logvars and logvars[name].type is not kind:
            raise InputError(f"{name!r} has type {logvars[name].type.name}, but {kind.name} is needed here.")
        value = logvars[name] if name in logvars else kind.find(name)
        if value is None:
            raise InputError(
                f"{name!r} is neither a logical variable here nor an object of type {kind.name}."
                + suggestion(name, [*logvars, *kind.some_names()])
            )
        return value

    def _arguments(self, read_one: Callable[[], T]) -> list[T]:
        if not self.accept("(") or self.accept(")"):
            return []
        arguments = self._list(read_one)
        self.expect(")", "or ',' after an argument")
        return arguments

    def _list(self, read_one: Callable[[], T]) -> list[T]:
        items = [read_one()]
        while self.accept(","):
            items.append(read_one())
        return items

    def _new(self, kind: str, taken: Mapping[str, object]) -> str:
        name = self.read(_NAME, f"the name of a {kind}")
        if name in taken:
            raise InputError(f"The {kind} {name!r} is declared twice.")
        return name

    def _declared(self, kind: str, known: Mapping[str, T]) -> T:
        name = self.read(_NAME, f"a {kind}")
        if name not in known:
            if name == "Timestep":
                raise InputError(_DYNAMIC)
            raise InputError(f"The {kind} {name!r} is not declared.{suggestion(name, known)}")
        return known[name]
