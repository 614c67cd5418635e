"""Reading a page's image with Tesseract."""

import os
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, groupby, pairwise
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

from pipelines.core.pdf.file import Pdf
from pipelines.core.pdf.words import Word
from pipelines.reports.text.retouch import Bands, inked_part, legible, line_height, sample_of_lines, stacked

if TYPE_CHECKING:
    from PIL.Image import Image

NOT_INSTALLED = "they need OCR; install Tesseract (`apt-get install tesseract-ocr`, or `brew install tesseract`)"

# A misreading seldom survives a change of resolution, so amounts are put to a vote among these.
_GLANCE_DPI, _CAREFUL_DPI, _DECIDING_DPI = 170, 300, 230
# Tesseract's time goes by a line's length over its height, and it reads narrow type nearly as well.
_NARROWED, _NARROWED_TO_SKIM = 0.65, 0.55
_SECONDS_A_PAGE = 120
# In points.
_SMALL_LINE, _USUAL_LINE = 7.3, 9.0
_MARGIN, _BELOW_ANY_PAGE = 8.0, 1e5
_ENGLISH = re.compile(r"\b(?:the|of|and|to|for|total|net|fund|in)\b", re.IGNORECASE)
_AMOUNT = re.compile(r"\d[,.]?\d{3}|^[$(]*\d{3}\)?$")
_WHOLE_AMOUNT = re.compile(r"[$(]*\d{1,3}(?:,\d{3})+\)?")
_OTHER_TABLES = re.compile(
    r"(?i)(?:in|out)flow|expense|experience|earnings|contributions|service cost|interest on|changes? (?:in|of) "
    r"|thereafter|^20\d\d\W+[\d,]+\W*$"
)
_MISREAD = str.maketrans(".;{}S§", ",,()$$")
_STRAY = "|[]{}_~=«»‘’“”"


class OcrError(Exception):
    """Tesseract is missing, failed or took too long."""


@dataclass
class Scan:
    words: list[Word]
    turns: int
    is_careful: bool = False
    doubtful: list[Word] = field(default_factory=list)
    """Amounts that were read only once, or on which no two readings agree."""


class _Picture(NamedTuple):
    image: "Image"
    scale: float
    """Pixels per point, before it is narrowed."""
    narrowed: float


def is_installed() -> bool:
    return shutil.which("tesseract") is not None


def skim(pdf: Pdf, pages: Sequence[int]) -> dict[int, str]:
    """A sample of each page's lines, all read in one go. A page that cannot be sampled or understood is left out."""
    samples = {}
    for page in pages:
        image, scale = _for_glance(pdf, page, pdf.own_turns(page))
        if sample := sample_of_lines(image, scale):
            samples[page] = legible(sample, scale)
    if not samples:
        return {}
    scale = _GLANCE_DPI / 72
    (words,) = _recognise([_Picture(stacked(list(samples.values())), scale, _NARROWED_TO_SKIM)])
    edges = pairwise(accumulate((sample.height / scale for sample in samples.values()), initial=0.0))
    texts = {}
    for page, (top, bottom) in zip(samples, edges, strict=True):
        own = [word for word in words if top <= (word.top + word.bottom) / 2 < bottom]
        if _english(own) + sum(bool(_WHOLE_AMOUNT.fullmatch(word.text)) for word in own) > 1 + 0.02 * len(own):
            texts[page] = " ".join(word.text for word in own).lower()
    return texts


def glance(pdf: Pdf, turns: Mapping[int, int]) -> dict[int, Scan]:
    """A quick reading of these pages, each with its quarter turns, good enough to tell what it is about."""
    readings = _recognise([_picture(pdf, page, _GLANCE_DPI, turns[page]) for page in turns])
    return {page: _upright(pdf, page, words, turns[page]) for page, words in zip(turns, readings, strict=True)}


def _upright(pdf: Pdf, page: int, words: list[Word], turns: int) -> Scan:
    """A sheet scanned sideways is turned, and read again."""
    for extra in (1, 3, 2):
        if len(words) < 40 or _english(words) > 0.02 * len(words):
            break
        other = _read(pdf, page, _GLANCE_DPI, (turns + extra) % 4)
        if _english(other) > max(2, 2 * _english(words)):
            return Scan(other, (turns + extra) % 4)
    return Scan(words, turns)


def read_carefully(pdf: Pdf, page: int, first: Scan) -> Scan:
    """Tesseract's time goes by the amount of text, so only lines that matter are read again."""
    lines = _lines(first.words)
    skipped = _bands([line for line in lines if _is_beside_point(line)])
    second = [word for word in _read(pdf, page, _CAREFUL_DPI, first.turns, skipped) if not _is_within(word, skipped)]
    read_once = [word for word in first.words if _is_within(word, skipped)]
    garbled = _bands([line for line in lines if line[0] not in read_once and _is_garbled_in(second, line)])
    words = [word for word in second if not _is_within(word, garbled)]
    words += [word for word in first.words if _is_within(word, garbled)]
    disputed = [
        i
        for i, word in enumerate(words)
        if _AMOUNT.search(word.text) and _vote(word, first.words) != _vote(word, second)
    ]
    third = _read(pdf, page, _DECIDING_DPI, first.turns, _all_but([words[i] for i in disputed])) if disputed else []
    doubtful = [word for word in read_once if _AMOUNT.search(word.text)]
    for index in disputed:
        word = words[index]
        winner, votes = Counter(_vote(word, reading) for reading in (second, first.words, third)).most_common(1)[0]
        if votes < 2 or not winner:
            doubtful.append(word)
        elif winner != _figures(word.text):
            words[index] = word._replace(text="".join(other.text for other in _at(word, third)))
    return Scan([*words, *read_once], first.turns, True, doubtful)


def _bands(lines: Sequence[list[Word]]) -> Bands:
    return tuple((line[0].top, line[0].bottom) for line in lines)


def _is_garbled_in(reading: Sequence[Word], line: list[Word]) -> bool:
    """Whether the reading has fewer well-formed amounts in this line's place."""
    there = [word for word in reading if _is_within(word, _bands([line]))]
    own, others = (sum(bool(_WHOLE_AMOUNT.fullmatch(word.text)) for word in words) for words in (line, there))
    return others < own


def _lines(words: list[Word]) -> list[list[Word]]:
    return [list(line) for _, line in groupby(sorted(words, key=lambda word: word.top), key=lambda word: word.top)]


def _is_beside_point(line: list[Word]) -> bool:
    """Prose without figures, and the lines of the note's other tables."""
    text = " ".join(word.text for word in line)
    if re.search(r"crease|%", text):
        return False
    return bool(_OTHER_TABLES.search(text)) or (
        len(line) >= 9 and _english(line) > 0 and not re.search(r"\d[,.]\d", text)
    )


def _all_but(words: Sequence[Word]) -> Bands:
    """The page without these words' lines. A line's margin allows for a slant."""
    kept = sorted((word.top - _MARGIN, word.bottom + _MARGIN) for word in words)
    edges = pairwise([(0.0, 0.0), *kept, (_BELOW_ANY_PAGE, 0.0)])
    return tuple((above[1], below[0]) for above, below in edges if above[1] < below[0])


def _is_within(word: Word, bands: Bands) -> bool:
    return any(top <= (word.top + word.bottom) / 2 <= bottom for top, bottom in bands)


def _english(words: list[Word]) -> int:
    return sum(bool(_ENGLISH.fullmatch(word.text)) for word in words)


def _figures(text: str) -> str:
    return ("-" if re.search(r"[()]|^\W*-\d", text) else "") + re.sub(r"\D", "", text)


def _at(word: Word, others: list[Word]) -> list[Word]:
    middle = (word.top + word.bottom) / 2
    return [one for one in others if one.top < middle < one.bottom and one.left < word.right and word.left < one.right]


def _vote(word: Word, others: list[Word]) -> str:
    return _figures("".join(other.text for other in _at(word, others)))


def _read(pdf: Pdf, page: int, dots_per_inch: int, turns: int, skipped: Bands = ()) -> list[Word]:
    return _recognise([_picture(pdf, page, dots_per_inch, turns, skipped)])[0]


def _picture(pdf: Pdf, page: int, dots_per_inch: int, turns: int, skipped: Bands = ()) -> _Picture:
    is_glance = dots_per_inch == _GLANCE_DPI
    image, scale = _for_glance(pdf, page, turns) if is_glance else pdf.image(page, dots_per_inch, turns, grey=True)
    return _Picture(legible(image, scale, skipped), scale, _NARROWED if is_glance else 1.0)


def _for_glance(pdf: Pdf, page: int, turns: int) -> tuple["Image", float]:
    """Small type, as on a sheet of two pages, cannot be read narrowed unless it is enlarged first."""
    image, scale = pdf.image(page, _GLANCE_DPI, turns, grey=True)
    height = line_height(image, scale)
    if height is None or height >= _SMALL_LINE:
        return image, scale
    return pdf.image(page, min(_GLANCE_DPI * _USUAL_LINE / height, _CAREFUL_DPI), turns, grey=True)


def _recognise(pictures: Sequence[_Picture]) -> list[list[Word]]:
    """The words of each. Tesseract takes a fifth as long to start as to glance at a page, so it gets all at once."""
    inked = [inked_part(one.image, one.scale) for one in pictures]  # it spends time even on white paper
    with tempfile.TemporaryDirectory() as folder:
        files: list[str] = []
        for (image, scale, narrowed), box in zip(pictures, inked, strict=True):
            if box:
                # It reads a pipe, and the simpler formats, a byte at a time.
                files.append(f"{len(files)}.tif")
                size = max(1, round((box[2] - box[0]) * narrowed)), box[3] - box[1]
                image.crop(box).resize(size).save(Path(folder, files[-1]), dpi=(round(72 * scale),) * 2)
        tables = iter(_tesseract(folder, files) if files else ())
    return [_words(next(tables), one, box) if box else [] for one, box in zip(pictures, inked, strict=True)]


def _tesseract(folder: str, files: Sequence[str]) -> list[list[list[str]]]:
    """For each image, its rows of Tesseract's table."""
    Path(folder, "list.txt").write_text("\n".join(files) + "\n")
    command = ["tesseract", "list.txt", "stdout", "--psm", "6", "-c", "tessedit_do_invert=0", "tsv"]
    environment = os.environ | {"OMP_THREAD_LIMIT": "1"}  # the batch already keeps every core busy
    try:
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, timeout=_SECONDS_A_PAGE * len(files)
        )
    except FileNotFoundError:
        raise OcrError(NOT_INSTALLED) from None
    except subprocess.TimeoutExpired:
        raise OcrError(f"Tesseract took over {_SECONDS_A_PAGE} seconds a page") from None
    if done.returncode:
        raise OcrError(f"Tesseract failed: {' '.join(done.stderr.decode(errors='replace').split())[-200:]}")
    rows = [line.split("\t") for line in done.stdout.decode(errors="replace").splitlines()]
    return [[row for row in rows if len(row) == 12 and row[1] == str(page)] for page in range(1, len(files) + 1)]


def _words(table: Sequence[list[str]], picture: _Picture, inked: tuple[int, int, int, int]) -> list[Word]:
    """Each word takes its line's level and height, which undoes the slant of a scan."""
    _, scale, narrowed = picture
    lines: dict[tuple[str, ...], list[Word]] = {}
    for cells in table:
        if text := _tidy(cells[11]):
            left, top, width, height = (int(cell) / scale for cell in cells[6:10])
            left, top, width = left / narrowed + inked[0] / scale, top + inked[1] / scale, width / narrowed
            if not _is_speck(text, width, height, float(cells[10])):
                lines.setdefault(tuple(cells[2:5]), []).append(Word(text, left, top, left + width, top + height))
    words = []
    for line in lines.values():
        middle = median((word.top + word.bottom) / 2 for word in line)
        half = 0.65 * median(word.bottom - word.top for word in line)
        words += [word._replace(top=middle - half, bottom=middle + half) for word in _rejoined(line)]
    return words


def _rejoined(line: list[Word]) -> list[Word]:
    """An amount may be read in two pieces: "209,3 10,242", or "900,586 146" without its comma."""
    words = line[:1]
    for word in line[1:]:
        last = words[-1]
        is_close = word.left - last.right < 0.7 * (last.bottom - last.top) and "," in last.text
        spellings = (last.text + word.text, f"{last.text},{word.text}") if is_close else ()
        if whole := next(filter(_WHOLE_AMOUNT.fullmatch, spellings), None):
            words[-1] = last._replace(text=whole, right=word.right)
        else:
            words.append(word)
    return words


def _is_speck(text: str, width: float, height: float, confidence: float) -> bool:
    """Dust is read as punctuation, or as a letter or two. A dash, which may be an amount, is long and thin."""
    if set(text) == {"-"}:
        return not (width >= 2 and 2 * height <= width and confidence >= 50)
    return not re.search(r"[\w$%()&+]", text) or (len(text) <= 2 and text.isalpha() and confidence < 50)


def _tidy(text: str) -> str:
    text = re.sub(r"\.{2,}", "", text.replace("’", "'").replace("—", "-").replace("–", "-")).strip().strip(_STRAY)
    if amount := re.fullmatch(r"[.,:;]?([S§$]?[({]?[S§$]?\d{1,3}(?:[.,;]\d{3})+[)}]?)[.,:;\"']*", text):
        return amount[1].translate(_MISREAD)
    return "$" if text in ("S", "s") or re.fullmatch(r"[-.,:;]*S?[§$]{1,2}[-.,:;]*", text) else text
