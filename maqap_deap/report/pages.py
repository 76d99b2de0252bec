"""Filling in a page's template, so that users' text stays text."""

from .._support.terminal import format_cell, holds_numbers


def render_page(template: str, **values: object) -> str:
    import jinja2  # a study that is only printed does not need it

    environment = jinja2.Environment(loader=jinja2.PackageLoader(__package__, ""), autoescape=True)
    environment.filters["cell"] = format_cell
    environment.tests["numbers"] = holds_numbers
    return environment.get_template(template).render(**values)
