"""The problem, its values and its weak forms. Private: the public names are in `heatcases`."""
