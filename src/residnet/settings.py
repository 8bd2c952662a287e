"""The statistical settings, their presets, and plain messages for wrong ones."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from residnet.errors import ConfigError, suggestion

M = TypeVar("M", bound=BaseModel)


def _as_word(value: Any) -> Any:
    return value.strip().lower().replace("_", "-") if isinstance(value, str) else value


def as_list(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return [value] if hasattr(value, "fit") else value


Word = BeforeValidator(_as_word)
Listed = BeforeValidator(as_list)
Variance = Literal["adaptive", "hac", "robust", "gaussian"]
Correction = Literal["bh", "by", "holm", "bonferroni", "romano-wolf", "none"]

# These variances read the rows as a time series.
SERIAL = ("adaptive", "hac")
TIMELESS_LEARNERS = ("linear", "splines", "interactions", "kernel", "focused")

PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "paper": {
        "learners": ("mean", "linear", "lasso", "forest", "xgboost", "neural-net"),
        "folds": "halves",
        "variance": "gaussian",
    },
}


class Settings(BaseModel):
    """Everything that decides the numbers. A preset fills in what is not given."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    preset: Annotated[Literal["default", "paper"], Word] = "default"
    learners: Annotated[tuple[Any, ...], Listed] = (*TIMELESS_LEARNERS, "drift")
    folds: Annotated[Annotated[int, Field(ge=1, le=100)] | Literal["halves"], Word] = 10
    repeats: int = Field(1, ge=1, le=100)
    variance: Annotated[Variance, Word] = "adaptive"
    correction: Annotated[Correction, Word] = "bh"
    alpha: float = Field(0.05, gt=0, lt=1)
    min_strength: float = Field(0.2, ge=0, lt=1)
    seed: int = Field(0, ge=0, lt=2**32)
    periods_per_year: int | None = Field(None, ge=1)

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        given = {k: v for k, v in given.items() if v is not None or k not in cls.model_fields}
        # One half says nothing of how betas drift in the other.
        halves = {"learners": TIMELESS_LEARNERS} if _as_word(given.get("folds")) == "halves" else {}
        return halves | PRESETS.get(str(_as_word(given.get("preset"))), {}) | given

    @classmethod
    def of(cls, **given: Any) -> Self:
        """Build from keywords; ``None`` means the preset's value."""
        return validated(cls, given)

    def for_undated_rows(self) -> Self:
        """Without the default's `drift` learner, unless `adaptive` says that the rows are in time order."""
        if "learners" in self.model_fields_set or self.variance == "adaptive":
            return self
        return self.model_copy(update={"learners": TIMELESS_LEARNERS})

    @property
    def all_days_variance(self) -> Variance:
        """The variance behind `se` and the interval of rho itself."""
        return "hac" if self.variance == "adaptive" else self.variance

    def statistical(self) -> dict[str, Any]:
        """Those that decide the tests, as JSON values, without any that a subclass adds."""
        values = {key: getattr(self, key) for key in Settings.model_fields if key != "periods_per_year"}
        return values | {"learners": [str(learner) for learner in self.learners]}


def validated(model: type[M], given: Mapping[str, Any]) -> M:
    """Build ``model``, or raise a `ConfigError` that names each wrong key."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        problems: dict[str, list[str]] = {}
        for item in error.errors():
            key = str(item["loc"][0]) if item["loc"] else ""
            text = item["msg"].removeprefix("Value error, ").rstrip(".")
            if item["type"] == "extra_forbidden":
                wrong = str(item["loc"][-1])
                hint = suggestion(wrong, model.model_fields) or " See docs/configuration.md."
                problems[wrong] = [f"Unknown setting {wrong!r}.{hint}".rstrip(".")]
            elif isinstance(item.get("ctx", {}).get("error"), ConfigError):
                problems[key] = [text]
            elif key in problems:
                problems[key].append(text[0].lower() + text[1:])
            else:
                problems[key] = [f"Setting {key!r} cannot be {item['input']!r}. {text}" if key else text]
        sentences = (", or ".join(parts) for parts in problems.values())
        raise ConfigError(" ".join(s if s.endswith("?") else s + "." for s in sentences)) from None


def check_jobs(jobs: int | None) -> int | None:
    """A count of cores, or ``None`` for all of them, which -1 also means."""
    if jobs is not None and jobs < 1 and jobs != -1:
        raise ConfigError(f"Setting 'jobs' cannot be {jobs}. Give a number of cores, or -1 for all.")
    return None if jobs == -1 else jobs
