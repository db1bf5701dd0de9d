"""What `compare` returns: a table and a chart."""

from __future__ import annotations

import html
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from ._call import AnyPath

_AXIS_NAMES = {"budget": "budget", "cover": "share of all value to reach", "within": "deadline (rounds)"}
_CONDITIONS = ("within", "cover", "budget", "costs", "values", "model", "accept", "transmit")


@dataclass(frozen=True, kw_only=True)
class Row:
    """One algorithm under one threshold or at one point of a curve. Figures are means over its runs."""

    threshold: str
    algorithm: str
    point: float | None
    size: float
    cost: float
    active: float
    value: float
    optimal: bool
    seconds: float
    runs: int
    mean: float
    """Of what the algorithms compete on: the value under a budget, and otherwise the cost."""
    deviation: float


class Comparison:
    """The results of `compare`. A notebook shows the chart and the table."""

    def __init__(
        self, rows: list[Row], axis: str | None, runs: int | None, graph: str, options: dict[str, Any]
    ) -> None:
        self._rows = sorted(rows, key=lambda row: row.point or 0)
        self._axis = axis
        self._runs = runs
        self._graph = graph
        given = {name: options[name] for name in _CONDITIONS if options.get(name) is not None}
        self._conditions = {
            name: value if isinstance(value, str | int | float) else "by node"
            for name, value in given.items()
        }

    def table(self) -> dict[str, list[Any]]:
        """A row for each result, as columns that `pandas.DataFrame` and `polars.DataFrame` take."""
        names = ["threshold", "algorithm", "size", "cost", "active", "value", "optimal", "seconds"]
        names += ["runs", "mean", "deviation"] if self._runs else []
        columns = {name: [getattr(row, name) for row in self._rows] for name in names}
        if self._axis:
            columns = {self._axis: [row.point for row in self._rows], **columns}
        return {name: _whole_if_all_are(cells) for name, cells in columns.items()}

    def chart(self) -> str:
        """The chart as SVG, with a line for each algorithm."""
        names = list(dict.fromkeys(map(self._name, self._rows)))
        places = dict(zip(names, self._places(names), strict=True))
        lines: dict[str, list[tuple[float, float, float]]] = {}
        for row in self._rows:
            lines.setdefault(row.algorithm, []).append((places[self._name(row)], row.mean, row.deviation))
        ticks = sorted((place, name) for name, place in places.items())
        return _native.draw(self._texts(), ticks, [(name, sorted(line)) for name, line in lines.items()])

    def save_chart(self, path: AnyPath) -> None:
        """Writes the chart to a file, whose name ends in `.svg`."""
        file = Path(os.fsdecode(path))
        if file.suffix.lower() != ".svg":
            raise ValueError(f"the chart is SVG, not {file.suffix or 'plain text'}; end the name in .svg")
        file.write_text(self.chart(), encoding="utf-8")

    def __repr__(self) -> str:
        grid = self._grid()
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        return "\n".join(
            "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]) for first, *rest in grid
        )

    def _repr_html_(self) -> str:
        def line(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        head, *body = self._grid()
        return (
            f"{self.chart()}<table>{line(head, 'th')}{''.join(line(cells, 'td') for cells in body)}</table>"
        )

    def _repr_svg_(self) -> str:
        return self.chart()

    def _name(self, row: Row) -> str:
        """What tells the rows of the printed table apart."""
        return row.threshold if row.point is None else f"{row.point:.12g}"

    def _grid(self) -> list[list[str]]:
        algorithms = list(dict.fromkeys(row.algorithm for row in self._rows))
        figures: dict[str, dict[str, str]] = {}
        for row in self._rows:
            figure = f"{row.mean:.1f} ± {row.deviation:.1f}" if self._runs else f"{row.mean:.10g}"
            figures.setdefault(self._name(row), {})[row.algorithm] = figure
        body = [
            [name, *(cells.get(algorithm, "-") for algorithm in algorithms)]
            for name, cells in figures.items()
        ]
        return [[self._axis or "threshold", *algorithms], *body]

    def _places(self, names: list[str]) -> list[float]:
        """Points, and rules of one family, lie on a number line. Other rules are evenly spaced."""
        families, _, values = zip(*(name.rpartition(":") for name in names), strict=True)
        if self._axis or set(families) in ({"const"}, {"fraction"}):
            try:
                return list(map(float, values))
            except ValueError:
                pass
        return list(map(float, range(len(names))))

    def _texts(self) -> list[str]:
        """The chart's title, its subtitle and the names of its axes."""
        asked = {self._axis, *self._conditions}
        whom = "the share that is asked for" if "cover" in asked else "everyone"
        if "budget" in asked:
            question = "how far does the budget reach?"
            measure = "value reached" if "values" in asked else "nodes reached"
        elif "costs" in asked:
            question, measure = f"what does it cost to reach {whom}?", "cost of the seeds"
        else:
            question, measure = f"how few seeds reach {whom}?", "seeds"
        conditions = [f"threshold {self._rows[0].threshold}"] if self._axis else []
        conditions += [f"{name} {value}" for name, value in self._conditions.items()]
        conditions += [f"mean and standard deviation of {self._runs} runs"] if self._runs else []
        x_label = _AXIS_NAMES[self._axis] if self._axis else "threshold rule"
        return [f"{self._graph}: {question}", ", ".join(conditions), x_label, measure]


def _whole_if_all_are(cells: list[Any]) -> list[Any]:
    are_whole = all(isinstance(cell, float) and cell.is_integer() for cell in cells)
    return list(map(int, cells)) if are_whole else cells
