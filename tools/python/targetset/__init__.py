"""Small target sets for threshold cascades, on graphs of up to billions of edges.

A node turns active once as many of its neighbours are active as its threshold says. A target set
is a set of seeds that activates every node.

>>> import targetset
>>> edges = [("ann", "bo"), ("bo", "cy"), ("bo", "di")]
>>> solution = targetset.solve(edges, threshold="majority")
>>> solution.seeds
['bo']
>>> targetset.verify(edges, solution.seeds).is_target_set
True
"""

from ._api import convert, open, solve, verify
from ._call import Progress
from ._compare import compare
from ._comparison import Comparison
from ._graph import Graph
from ._native import VERSION as __version__
from ._problem import Shares
from ._results import Activation, Conversion, Estimate, Interrupted, Solution, Stress

__all__ = [
    "Activation",
    "Comparison",
    "Conversion",
    "Estimate",
    "Graph",
    "Interrupted",
    "Progress",
    "Shares",
    "Solution",
    "Stress",
    "__version__",
    "compare",
    "convert",
    "open",
    "solve",
    "verify",
]
