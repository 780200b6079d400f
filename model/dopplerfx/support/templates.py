"""The one template engine, for pages, Verilog and every other generated text."""

import jinja2


def templates(package: str) -> jinja2.Environment:
    """Of the folder `templates` in `package`. A missing value is an error, and HTML is escaped."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
