"""A formula as a list of terms, so that a loud one cannot hide the features of another."""

Steps = tuple[float | str, ...]
Terms = list[Steps]

_MOST_TERMS = 400


def _whole(u: Terms) -> Steps:
    return (*u[0], *(step for term in u[1:] for step in (*term, "+")))


def call(name: str, u: Terms) -> Terms:
    return [(*_whole(u), name)]


def combine(name: str, u: Terms, v: Terms) -> Terms:
    if name in ("+", "-") and len(u) + len(v) <= _MOST_TERMS:
        return u + (v if name == "+" else [(*term, -1.0, "*") for term in v])
    # Two terms are usually one factor, such as 1 - cos(t), and are best left together.
    if name in ("*", "/") and len(u) > max(len(v), 2):
        return [(*term, *_whole(v), name) for term in u]
    if name == "*" and len(v) > 2:
        return [(*_whole(u), *term, name) for term in v]
    return [(*_whole(u), *_whole(v), name)]
