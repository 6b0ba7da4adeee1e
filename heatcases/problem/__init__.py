"""What the user states. Private: the public names are in `heatcases`."""
