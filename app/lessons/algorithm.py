"""Algorithm 1, as the page shows it."""

import re

_ALGORITHM = (
    "x^{0} = z^{0} ∈ S,   a_{0} = 0.   For k = 0, 1, 2, …",
    "    μ_{k} = μ_{0} / (k + 1),     L_{k} = L′ + L / μ_{k}",
    "    a_{k+1} = (1 + √[4a_{k}² + 1]) / 2",
    "    y^{k} = (1 − 1 / a_{k+1}) x^{k} + z^{k} / a_{k+1}",
    "    z^{k+1} = Π_{S} (z^{k} − (a_{k+1} / L_{k}) ∇f_{μ_{k}}(y^{k}))",
    "    x^{k+1} = (1 − 1 / a_{k+1}) x^{k} + z^{k+1} / a_{k+1}",
)
_LIT = "background:#E69F0055;color:inherit;padding:2px 6px 4px 0;border-radius:4px"


def typeset_algorithm(lit: int | None = None) -> str:
    """In plain HTML, with one line lit.

    Panel's KaTeX comes without its fonts, and offline it loses the root sign.
    """
    markup = re.sub(r"(?<![A-Za-z])([A-Za-zμ])(?![A-Za-z])", r"<i>\1</i>", "\n".join(_ALGORITHM))
    for mark, tag in (("_", "sub"), ("_", "sub"), (r"\^", "sup")):  # twice, for a subscript's own subscript
        markup = re.sub(mark + r"\{([^{}]*)\}", rf'<{tag} style="line-height:0">\1</{tag}>', markup)
    markup = re.sub(r"\[(.*?)\]", r'<span style="border-top:1px solid">\1</span>', markup)
    lines = enumerate(markup.split("\n"))
    markup = "\n".join(f'<mark style="{_LIT}">{line}</mark>' if at == lit else line for at, line in lines)
    return f'<div style="font:16px/1.6 Times,serif;white-space:pre">{markup}</div>'
