"""The numbers of a hand calculation, as plain data in the user's own numbering."""
