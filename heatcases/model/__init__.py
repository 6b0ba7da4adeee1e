"""From a `Problem` to the `Model` that is solved, with every check that needs no solution."""
