"""Draws a small network, coloured by the round in which each node turns active.

Usage: python examples/draw.py GRAPH.gexf PICTURE.svg

GRAPH.gexf comes from `tss export --node-table`. The script needs NetworkX and SciPy.
"""

import html
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx

WIDTH = 760
HEIGHT = 440
MARGIN = 20
CAPTION_HEIGHT = 30
SEED_COLOUR = "#d55e00"
INACTIVE_COLOUR = "#cccccc"


def colour(node: dict[str, Any], last_round: int) -> str:
    """Blue grows paler with the round."""
    if node["seed"]:
        return SEED_COLOUR
    if "round" not in node:
        return INACTIVE_COLOUR
    lightness = 20 + 65 * node["round"] // last_round
    return f"hsl(205,80%,{lightness}%)"


def shapes(graph: Any) -> Iterator[str]:
    places = nx.kamada_kawai_layout(graph, weight=None)
    coordinates = zip(*places.values(), strict=True)
    xs, ys = map(stretch, coordinates, [WIDTH, HEIGHT - CAPTION_HEIGHT])
    x = dict(zip(places, xs, strict=True))
    y = dict(zip(places, ys, strict=True))
    path = "".join(f"M{x[a]} {y[a]}L{x[b]} {y[b]}" for a, b in graph.edges)
    yield f'<path d="{path}" stroke="#bbbbbb"/>'

    last_round = max(round for _, round in graph.nodes(data="round", default=0))
    for label, node in graph.nodes(data=True):
        radius = 7 if node["seed"] else 4.5
        circle = f'cx="{x[label]}" cy="{y[label]}" r="{radius}" fill="{colour(node, last_round)}"'
        yield f"<circle {circle}><title>{html.escape(label)}</title></circle>"

    seeds = sum(is_seed for _, is_seed in graph.nodes(data="seed"))
    caption = f"{seeds} seeds (orange) activate the blue nodes in {last_round} rounds. Paler is later."
    yield f'<text x="{WIDTH // 2}" y="{HEIGHT - MARGIN}" text-anchor="middle">{caption}</text>'


def stretch(values: tuple[float, ...], pixels: int) -> list[int]:
    least = min(values)
    scale = (pixels - 2 * MARGIN) / (max(values) - least or 1)
    return [MARGIN + round((value - least) * scale) for value in values]


def main(source: str, picture: str) -> None:
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}"'
        ' font-family="sans-serif" font-size="15">',
        '<rect width="100%" height="100%" fill="white"/>',
        *shapes(nx.read_gexf(source)),
        "</svg>\n",
    ]
    Path(picture).write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
