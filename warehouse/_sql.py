"""Names and values in SQL text, for the statements that take no parameters."""


def quoted(*names: str) -> str:
    return ".".join('"' + name.replace('"', '""') + '"' for name in names)


def literal(value: object) -> str:
    return "'" + str(value).replace("'", "''") + "'"
