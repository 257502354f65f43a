"""The reader's KEY=VALUE settings, for the commands that take them without Hydra."""

from dataclasses import dataclass, fields

from omegaconf import OmegaConf
from pydantic import TypeAdapter, ValidationError

from xtreme.durations import Duration
from xtreme.errors import UserError, suggestion
from xtreme.reading import ReadOptions


@dataclass(frozen=True)
class ReaderSettings:
    read: ReadOptions = ReadOptions()  # noqa: RUF009 (frozen)
    step: Duration | None = None
    series: str | None = None


def parse_reader_settings(assignments: list[str]) -> ReaderSettings:
    known = ["data.step", "data.series", *(f"data.read.{field.name}" for field in fields(ReadOptions))]
    for key, _, value in (assignment.partition("=") for assignment in assignments):
        if key not in known or not value:
            raise UserError(f"'{key}' is not a setting of the reader with a value.{suggestion(key, known)}")
    try:
        given = OmegaConf.to_container(
            OmegaConf.from_dotlist([text.removeprefix("data.") for text in assignments])
        )
        return TypeAdapter(ReaderSettings).validate_python(given)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"][: 2 if first["loc"][0] == "read" else 1]))
        raise UserError(f"data.{key}={first['input']}: {first['msg']}.") from error
    except Exception as error:  # OmegaConf passes on the errors of YAML and of its own grammar
        raise UserError(
            f"could not parse {' '.join(assignments)}. Write KEY=VALUE or 'KEY=[A,B]'."
        ) from error
