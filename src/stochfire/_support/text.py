"""Users' text, made safe for a terminal."""


def printable(text: str) -> str:
    """Spell out control characters, so that a label cannot break a line or drive the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def printable_lines(text: str) -> str:
    """The same for a message, whose line breaks stay."""
    return "\n".join(map(printable, text.split("\n")))
