"""One run and what is read from it: the `Solution`, its outputs, heat flows and error bars."""
