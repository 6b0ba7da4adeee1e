"""From a TOML case file to a `Problem`. Private."""
