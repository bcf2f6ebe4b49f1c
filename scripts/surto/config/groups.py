"""The keys that split a model into groups."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    Discriminator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    Tag,
    ValidationInfo,
    model_validator,
)

from surto.config.base import Section, absolute
from surto.config.sources import Name, Names
from surto.models.model import Model


def _existing(path: Path, info: ValidationInfo) -> Path:
    path = absolute(path, info)
    if not path.is_file():
        raise ValueError(f"There is no file {path}.")
    return path


def _shape(value: Any) -> str:
    """Chooses one member of a union, so that a mistake gets one message and not one for each member."""
    if isinstance(value, str | Path):
        return "file"
    return "names" if isinstance(value, dict) else "rows" if isinstance(value, list) else "number"


def _one_of(forms: str) -> Discriminator:
    return Discriminator(_shape, custom_error_type="form", custom_error_message=f"Give {forms}.")


File = Annotated[Path, AfterValidator(_existing), Tag("file")]
Matrix = Annotated[
    Annotated[float, Tag("number")]
    | Annotated[list[list[float]], Tag("rows")]
    | Annotated[dict[Name, dict[Name, float]], Tag("names")]
    | File,
    _one_of("a number, a list of rows, {row: {column: value}} or a CSV file"),
]
Sizes = Annotated[Annotated[dict[Name, PositiveFloat], Tag("names")] | File, _one_of("{group: size} or a CSV file")]
Values = Annotated[
    Annotated[dict[str, dict[Name, NonNegativeFloat]], Tag("names")] | File,
    _one_of("{name: {group: value}} or a CSV file"),
]


class Movement(Section):
    """People who move between groups, and stay in their compartment."""

    matrix: Matrix
    """From the column's group to the row's. The diagonal is births, or deaths where it is negative."""
    unit: Literal["fraction", "people"]
    """An entry is a fraction of the group of origin a day, or people a day."""
    form: Literal["directed", "net"] = "directed"
    """In `net` form two groups have one flow between them, which the mirror entry may restate as a negative."""
    staying: Names = Field(default_factory=list)
    """Compartments that do not move, such as those in hospital. The dead never do."""


class Change(Section):
    """What holds from a day on. Whatever is left out stays as it was."""

    day: int = Field(ge=1)
    """Days after day 0."""
    contacts: Matrix | None = None
    """The new contacts."""
    transmission: Matrix | None = None
    """The new chances of transmission."""
    movement: Matrix | None = None
    """The new matrix of movement, in the same unit and form."""
    parameters: Values = Field(default_factory=dict)
    """New values, by parameter and group."""


class Stochastic(Section):
    """An ensemble of random runs, shown as a band round the deterministic one."""

    kind: Literal["noise", "binomial"]
    """`noise` on contacts and movers, as in the GSEM paper; or whole people in `binomial` transitions."""
    runs: int = Field(default=200, ge=2, le=10_000)
    """How many runs."""
    contact_sd: float = Field(default=0.5, ge=0)
    """For `noise`: the standard deviation of each day's contacts."""


class Groups(Section):
    """Ages, cities or other [groups](groups.md). Contacts and transmission are [matrices](groups.md#matrices)."""

    sizes: Sizes | None = None
    """For a simulation: each group's people, fraction or percentage of the population."""
    contacts: Matrix | None = None
    """Contacts a day that one person of the column's group has with people of the row's group."""
    mixing: float | None = Field(default=None, ge=0, le=1)
    """In place of `contacts`: the share of contacts that are spread over all groups by size. The rest stay within."""
    transmission: Matrix | None = None
    """The chance of transmission in a contact. With it, `beta` is a factor on these chances, and is 1 by default."""
    movement: Movement | None = None
    """People who move between groups."""
    parameters: Values = Field(default_factory=dict)
    """Values by parameter and group. A group that is left out has the model's value."""
    initial: Values = Field(default_factory=dict)
    """People on day 0, by compartment and group. A group that is left out has none."""
    changes: list[Change] = Field(default_factory=list)
    """Matrices and values that hold from later days on."""
    solver: Literal["rk4", "euler"] = "rk4"
    """`rk4` chooses its step for accuracy. `euler` takes steps of one day, as the GSEM paper does."""
    stochastic: Stochastic | None = None
    """For a simulation: random runs as well."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.contacts is not None and self.mixing is not None:
            raise ValueError("Give `contacts` or `mixing`, not both.")
        days = [change.day for change in self.changes]
        if days != sorted(set(days)):
            raise ValueError("List `changes` in order of their days, with one entry for a day.")
        for key in ("transmission", "movement"):
            if getattr(self, key) is None and any(getattr(change, key) is not None for change in self.changes):
                raise ValueError(f"A change gives `{key}`, so give the `{key}` that holds from day 0 too.")
        return self

    def check_simulation(self, model: Model, population: float) -> None:
        """Read the files and matrices now, so that a mistake in them shows before any job starts."""
        from surto.models.groups.reading import read_sizes, read_structure  # only groups need SciPy's sparse arrays

        keys = self.model_dump(mode="json")
        read_structure(model, keys, read_sizes(keys["sizes"], population))

    def check_fit(self) -> None:
        if self.sizes is not None:
            raise ValueError("In a fit the groups are regions, with their own populations. Remove `groups.sizes`.")
        if self.stochastic:
            raise ValueError("A fit's bands come from its draws. `groups.stochastic` is for `simulations`.")

    def files(self) -> list[Path]:
        """The CSV files that these keys name."""
        return list(dict.fromkeys(_paths(self)))


def _paths(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel):
        for _, item in value:
            yield from _paths(item)
    elif isinstance(value, list):
        for item in value:
            yield from _paths(item)
