"""Reads a written report back."""

import io
import math
import unicodedata

import docx
import pypdf
from docx.table import Table


def tidy(text):
    """Ligatures and hard spaces become plain letters and spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).split())


def pdf_pages(data):
    """The text of each page, on one line."""
    return [tidy(page.extract_text()) for page in pypdf.PdfReader(io.BytesIO(data)).pages]


def pdf_texts(data):
    """Each piece of text that is on the paper, with its page's number and its size in points."""
    found = []
    for number, page in enumerate(pypdf.PdfReader(io.BytesIO(data)).pages, 1):

        def visit(text, matrix, text_matrix, _font, size, number=number):
            if text.strip():
                found.append((number, tidy(text), size * math.hypot(*matrix[2:4]) * math.hypot(*text_matrix[2:4])))

        page.extract_text(visitor_text=visit)
    return found


def word_text(document):
    parts = []
    for each in document.iter_inner_content():
        parts += [cell.text for row in each.rows for cell in row.cells] if isinstance(each, Table) else [each.text]
    return tidy(" ".join(parts))


def word_document(data):
    return docx.Document(io.BytesIO(data))
