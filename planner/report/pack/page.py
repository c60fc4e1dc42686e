"""The board pack as a page."""

from planner.report.charts.choosing import pack_charts
from planner.report.pack.contents import APPENDIX, sections
from planner.report.render.html.page import page_html
from planner.report.sections.frontier import nearest_point, point_tables
from planner.report.view import View
from planner.report.words import board_money
from planner.studies.board import BoardPack
from planner.studies.frontier import beyond_limit


def page_text(pack: BoardPack) -> str:
    company, frontier = pack.plan.company, pack.frontier
    return page_html(
        View(company.name or "The company", sections(pack), board_money(company)),
        pack_charts(pack),
        units=company.units,
        has_years=pack.plan.horizon is not None,
        is_discounted=pack.plan.basis == "discounted",
        appendix=APPENDIX,
        points={"frontier": point_tables(frontier, pack.plan)} if frontier else {},
        first_point=nearest_point(frontier) if frontier else 0,
        beyond=beyond_limit(frontier) if frontier else [],
    )
