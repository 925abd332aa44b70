"""Keeping users' text inert wherever it is shown."""


def printable(text: str) -> str:
    """Escape control characters, so that a terminal shows the text on one line."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def csv_cell(text: str) -> str:
    """One CSV cell that a spreadsheet will not run as a formula."""
    text = printable(text)
    if text.lstrip().startswith(("=", "+", "-", "@")):
        text = "'" + text
    if any(mark in text for mark in ',;"'):
        return '"' + text.replace('"', '""') + '"'
    return text
