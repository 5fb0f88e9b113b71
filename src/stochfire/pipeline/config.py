"""The workflow's config, checked before any job starts. config.yaml holds the defaults."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from stochfire.networks.catalog import DATASETS
from stochfire.networks.read.options import ReadOptions
from stochfire.runs.scenario import STATE_DEPENDENT, Lookahead, check_budget, check_policy, name_of
from stochfire.runs.validation import Count, Probability, Settings, Whole

NETWORK_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]*"


def _network_name(name: str) -> str:
    if not re.fullmatch(NETWORK_NAME, name):
        raise ValueError(f"{name!r} names a folder, so use letters, digits, - and _; `title` takes any text")
    return name


def _existing_file(path: str) -> str:
    file = Path(path).expanduser()
    if not file.is_file():
        raise ValueError(f"there is no file {path} (relative paths start in {Path.cwd()})")
    return str(file)


def _budget(budget: Any) -> Any:
    if budget == "constant":
        return budget
    checked = check_budget(budget)
    if checked not in STATE_DEPENDENT and name_of(checked) in (*STATE_DEPENDENT, "constant"):
        raise ValueError(f"rename the function in {budget!r}: a built-in rule has that name")
    return checked


NetworkName = Annotated[str, AfterValidator(_network_name)]


class NetworkSettings(Settings):
    source: str
    sha256: Annotated[str, Field(pattern="^[0-9a-fA-F]{64}$")] | None = None
    title: str | None = None
    initial: Count | None = None
    infected_file: str | None = None
    infection_probability: Probability | None = None
    stockpile: Whole | None = None
    skip_statistics: list[Literal["clustering", "diameter"]] = Field(default_factory=list)
    format: str | None = None
    columns: Any = None
    header: bool | None = None
    encoding: str | None = None
    delimiter: str | None = None
    label: str | None = None
    list_column: Any = None
    list_header: bool | None = None
    list_encoding: str | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.initial is None) == (self.infected_file is None):
            raise ValueError("give one of initial and infected_file, and leave the other out or null")
        if self.is_url and not self.sha256:
            raise ValueError("a URL needs its sha256")
        ReadOptions(**self.reading())
        return self

    @property
    def is_url(self) -> bool:
        return self.source.lower().startswith(("http://", "https://"))

    @property
    def is_download(self) -> bool:
        return self.is_url or self.source in DATASETS

    def source_files(self) -> list[str]:
        """The user's own file that holds the network, if there is one."""
        return [] if self.is_download or self.source == "demo" else [_existing_file(self.source)]

    def infected_files(self) -> list[str]:
        return [_existing_file(self.infected_file)] if self.infected_file is not None else []

    def reading(self) -> dict[str, Any]:
        return {key: getattr(self, key, None) for key in ReadOptions.__dataclass_fields__}

    def list_reading(self) -> dict[str, Any]:
        return {"column": self.list_column, "header": self.list_header, "encoding": self.list_encoding}


class StudySettings(Settings):
    samples: Annotated[Count, Field(ge=2)]
    policy_samples: Annotated[Count, Field(ge=2)]
    networks: Annotated[list[NetworkName], Field(min_length=1)]
    sweeps: dict[NetworkName, Annotated[list[Count], Field(min_length=1)]]
    policy_budgets: dict[NetworkName, Annotated[list[Count], Field(min_length=1)]]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for name in self.networks:
            if name not in self.sweeps or name not in self.policy_budgets:
                raise ValueError(f"the network {name!r} needs an entry in sweeps and in policy_budgets")
        return self


class Config(Settings):
    networks: Annotated[list[NetworkName], Field(min_length=1)]
    network_settings: dict[NetworkName, NetworkSettings]
    infection_probability: Probability
    samples: Count
    runs: Count
    seed: Whole
    policy: Annotated[str, PlainValidator(check_policy)]
    budgets: Annotated[list[Annotated[int | str, PlainValidator(_budget)]], Field(min_length=1)]
    constant_budget: Literal["b_global", "egr_mean"]
    stockpile: Whole | None
    lookahead: Lookahead
    data_dir: str | None
    samples_per_job: Count
    study: StudySettings

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key, names in (("networks", self.networks), ("budgets", list(map(name_of, self.budgets)))):
            if twice := [name for name in names if names.count(name) > 1]:
                raise ValueError(f"{key} lists {twice[0]!r} twice")
        for name in (*self.networks, *self.study.networks):
            if name not in self.network_settings:
                known = ", ".join(self.network_settings)
                raise ValueError(f"the network {name!r} is not in network_settings, which has {known}")
            self.network_settings[name].source_files()
            self.network_settings[name].infected_files()
        if self.data_dir is not None and not Path(self.data_dir).expanduser().is_dir():
            raise ValueError(f"data_dir: there is no folder {self.data_dir}")
        return self

    @property
    def budgets_by_name(self) -> dict[str, int | str]:
        return {name_of(budget): budget for budget in self.budgets}

    def title(self, network: str) -> str:
        settings = self.network_settings[network]
        title = settings.title or network
        return f"{title} (generated)" if settings.source == "demo" else title

    def scenario(self, network: str, budget: str) -> dict[str, Any]:
        """The values that decide the runs of one network and budget rule, and no others."""
        own = self.network_settings[network]
        return {
            "p": own.infection_probability or self.infection_probability,
            "policy": self.policy,
            "budget": self.budgets_by_name.get(budget, budget),
            "stockpile": self.stockpile if own.stockpile is None else own.stockpile,
            "seed": self.seed,
            **(dict(self.lookahead) if budget in STATE_DEPENDENT else {}),
        }
