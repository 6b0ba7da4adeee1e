"""The hand calculation: the matrices, their explanation, and the grading of a student's own."""
