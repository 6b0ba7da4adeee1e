"""`report.html`, of a run or of the checks: one file that needs no script and fetches nothing."""
