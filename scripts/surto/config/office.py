"""What a health office adds to a run: its bulletin's letterhead, and where the news goes."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from surto.config.base import Section, absolute


def _addresses(given: Any) -> list[str]:
    """Pydantic's own error would quote the value, with any password in it."""
    listed = given if isinstance(given, list) else [given]
    if not all(isinstance(each, str) and each.strip() for each in listed):
        raise ValueError('Write an address in quotes, or a list of them, such as ["${SURTO_MAIL}", "${SURTO_CHAT}"].')
    return [each.strip() for each in listed]


Addresses = Annotated[list[str], BeforeValidator(_addresses)]


class Bulletin(Section):
    """The office's own part of `surto bulletin`. All of it is printed as plain text."""

    office: str = ""
    """The office's name, for the letterhead. It may have several lines."""
    logo: Path | None = None
    """A PNG or JPEG file, for the letterhead."""
    number: str | int = ""
    """The bulletin's number, such as `12/2024`."""
    text: str = ""
    """The office's comments, advice and signatures, which follow the summary. Each line is a paragraph."""

    @field_validator("logo")
    @classmethod
    def _absolute_logo(cls, path: Path | None, info: ValidationInfo) -> Path | None:
        return path and absolute(path, info)


class OfficeConfig(Section):
    bulletin: Bulletin = Bulletin()
    """The bulletin's letterhead."""
    notify: Addresses = Field(default_factory=list, exclude=True, repr=False)
    """Addresses that are [told when an alert changes](daily.md#messages). `${NAME}` is an environment variable."""
