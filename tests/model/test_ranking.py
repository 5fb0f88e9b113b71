import numpy as np
import plain
from hypothesis import given
from hypothesis import strategies as st

from stochfire.model.ranking import top


@given(st.integers(1, 3000), st.integers(1, 6), st.floats(0, 1), st.sampled_from([np.int32, np.float64]))
def test_top_is_a_sort_by_score_and_then_by_draw(size, levels, share, dtype):
    rng = np.random.default_rng(size)
    nodes, scores = rng.permutation(10 * size)[:size].tolist(), rng.integers(-2, levels - 2, size)
    root, count = plain.splitmix(77, 5), int(share * size)
    ranked = sorted(zip(-scores, (plain.splitmix(root, node) for node in nodes), nodes, strict=True))
    chosen = top(nodes, scores.astype(dtype), count, np.uint64(77), 5)
    assert sorted(chosen) == sorted(node for *_, node in ranked[:count])
