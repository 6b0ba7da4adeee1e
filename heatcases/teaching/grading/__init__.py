"""Reading a user's matrix or vector, judging it, and finding the cause of a mistake."""
