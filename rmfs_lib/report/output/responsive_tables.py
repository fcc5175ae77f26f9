"""Marking a page's tables, so that its style sheet can fit them to a phone and to paper."""

import html
import re

PHONE = 358  # pixels for a table on a screen of 390
LETTER, GUTTER = 7.4, 7.2  # pixels there, in the widest of the usual fonts
LONG = 30  # characters in a word, beyond which it may be broken anywhere
SENTENCE = 45  # characters in a cell, which on a phone leave room for two more columns
TALL = 14  # rows, beyond which a table may go on over the page

_TABLE = re.compile(r"<table\b[^>]*>(.*?)</table>", re.DOTALL)
_LEAD = re.compile(r"<p>((?:(?!</p>).)*:(?:</strong>)?</p>)", re.DOTALL)
_ROW = re.compile(r"<tr\b.*?</tr>", re.DOTALL)
_CELL = re.compile(r"<(t[dh])\b([^>]*)>(.*?)</\1>", re.DOTALL)
_INTERVAL = re.compile(r"\S+ ± \S+( s)?")


def tables(page: str) -> str:
    """The HTML of pandas and of Markdown is regular, and users' text in it is escaped."""
    page = _LEAD.sub(r'<p class="lead">\1', page)  # on paper it stays with its table
    return _TABLE.sub(lambda table: _marked(table[1]), page)


def _marked(table: str) -> str:
    rows = [[_text(cell[3]) for cell in _CELL.finditer(row)] for row in _ROW.findall(table)]
    headings = dict(enumerate(rows[0])) if rows else {}
    words: dict[int, int] = {}
    for row in rows:
        for column, text in enumerate(row):
            words[column] = max(words.get(column, 0), _longest_word(text))
    stacked = sum(LETTER * word + GUTTER for word in words.values()) > PHONE
    stacked |= len(words) > 3 and any(len(text) > SENTENCE for row in rows for text in row)

    def marked_row(row: re.Match[str]) -> str:
        columns = iter(range(len(words)))
        return _CELL.sub(lambda cell: marked_cell(cell, headings.get(next(columns))), row[0])

    def marked_cell(cell: re.Match[str], heading: str | None) -> str:
        tag, attributes, content = cell.groups()
        if stacked and heading and tag == "td":
            attributes += f' data-label="{html.escape(heading)}"'
        if _longest_word(_text(content)) > LONG:
            attributes += ' class="long"'
        elif _INTERVAL.fullmatch(_text(content)):
            attributes += ' class="whole"'
        return f"<{tag}{attributes}>{content}</{tag}>"

    kinds = ["stacked"] * stacked + ["tall"] * (len(rows) > TALL)
    return f'<table class="{" ".join(kinds)}">{_ROW.sub(marked_row, table)}</table>'


def _text(markup: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", markup)).strip()


def _longest_word(text: str) -> int:
    """A line may break at a space, or at a hyphen between letters, but not in an interval."""
    if _INTERVAL.fullmatch(text):
        return len(text) - 1  # its spaces and points are narrow
    return max(map(len, re.split(r"[ \n]|(?<=[a-z]-)(?=[a-z])", text)))
