"""Files, plots and terminal text. Private."""
