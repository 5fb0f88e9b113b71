"""graph-tool's side of peers.py. It is not on PyPI, so this runs under whichever Python has it.

The first line of input has the graph, and each later one a request. Both are JSON, as are the replies.
"""

import json
import sys
import time

import graph_tool
from graph_tool.dynamics import SIState

graph_tool.openmp_set_num_threads(1)
graph_tool.seed_rng(1)
nodes, edges, initial, p = json.loads(input())
graph = graph_tool.Graph(directed=False)
graph.add_vertex(nodes)
graph.add_edge_list(edges)
start = graph.new_vertex_property("int32_t")
start.a[initial] = 1
# Made once, or each state would make its own.
zero = graph.new_vertex_property("double")

for line in sys.stdin:
    (steps, trajectories, with_state), sizes, seconds = json.loads(line), [], 0.0
    for _ in range(trajectories):
        begun = time.process_time()
        state = SIState(graph, beta=p, r=zero, epsilon=zero, s=start)
        begun = begun if with_state else time.process_time()
        sizes.append(len(initial) + state.iterate_sync(steps))
        seconds += time.process_time() - begun
    print(json.dumps([sizes, seconds]), flush=True)
