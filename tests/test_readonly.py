import copy
import pickle

import numpy as np
import pytest

from heatcases.readonly import ReadOnlyMapping, snapshot


def test_a_read_only_mapping_is_a_copy_that_pickles():
    given = {"b": 1, "a": 2}
    mapping = ReadOnlyMapping(given)
    given["c"] = 3
    for same in (mapping, pickle.loads(pickle.dumps(mapping)), copy.deepcopy(mapping)):
        assert list(same.items()) == [("b", 1), ("a", 2)]
        with pytest.raises(TypeError):
            same["a"] = 0
    assert mapping | {"a": 0} == {"b": 1, "a": 0}
    assert {"a": 0} | mapping == {"a": 2, "b": 1}


def test_a_snapshot_does_not_follow_its_source():
    given = {"rows": ([1, 2], np.zeros(2)), "function": abs}
    kept = snapshot(given)
    given["rows"][0][0] = given["rows"][1][0] = 9
    assert kept["rows"][0] == [1, 2] and kept["rows"][1].tolist() == [0, 0] and kept["function"] is abs
    assert not kept["rows"][1].flags.writeable
