"""What `heatcases verify` checks: one module a case, whose `checks()` yields the rows.

A reference comes from a document, a formula or another program. What is computed comes from the case's own forms.
"""
