"""How results show themselves in a notebook. `plot`, which they cannot import, registers each."""

from functools import singledispatch


@singledispatch
def as_html(result: object) -> str | None:
    """None lets the notebook fall back on the text."""
    return None


@singledispatch
def as_svg(result: object) -> str | None:
    """None lets the notebook fall back on the text."""
    return None


class ShownAsHtml:
    def _repr_html_(self) -> str | None:
        return as_html(self)


class ShownAsSvg:
    def _repr_svg_(self) -> str | None:
        return as_svg(self)
