"""The field dictionary. Each module here lists one topic's `FIELDS`; a name means one thing everywhere."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache

from models.field import Field


@cache
def dictionary() -> Mapping[str, Field]:
    """Every field, by name."""
    fields: dict[str, Field] = {}
    for topic in pkgutil.iter_modules(__path__):
        for field in importlib.import_module(f"{__name__}.{topic.name}").FIELDS:
            if field.name in fields:
                raise ValueError(f"the field {field.name} is defined twice, the second time in {topic.name}")
            fields[field.name] = field
    return fields
