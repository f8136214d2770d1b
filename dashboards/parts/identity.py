"""The product's name and mark, and the little that the theme cannot set."""

import streamlit as st

from dashboards.charts.theme import BLUE, GREY, ORANGE

_BARS = "".join(
    f'<rect x="{x}" y="{28 - height}" width="7" height="{height}" rx="2" fill="{colour}"/>'
    for x, height, colour in ((2, 24, BLUE), (12, 16, BLUE), (22, 9, ORANGE))
)
_SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} 32">{}</svg>'
MARK = _SVG.format(32, _BARS)
_NAME = (
    f'<text x="38" y="26" font-family="system-ui, sans-serif" font-size="25" font-weight="700" fill="{BLUE}">'
    f'fleet<tspan fill="{GREY}">cost</tspan></text>'
)
_STYLE = """<style>
[data-testid=stSidebarHeader] { margin-bottom: 0; }
[data-testid=stSidebarNavLink] { line-height: 1.55; margin-block: 0; }
[data-testid=stNavSectionHeader] { margin-top: 0.15rem; line-height: 1.6; opacity: 0.7; }
[data-testid=stHeader] { height: 2.5rem; min-height: 2.5rem; }
[data-testid=stMainBlockContainer] { padding: 2.5rem 3rem 4rem; }
</style>"""


def show() -> None:
    st.logo(_SVG.format(175, _BARS + _NAME), icon_image=MARK, size="large")
    st.html(_STYLE)
