"""Draws the record's exhibits and statistics as SVG, for the HTML page, the PDF and Allure."""

from typing import NamedTuple


class Picture(NamedTuple):
    title: str
    svg: str
    caption: str
