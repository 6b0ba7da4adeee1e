"""Numbers, quantities, expressions, tables and functions, turned into coefficients that check themselves."""
