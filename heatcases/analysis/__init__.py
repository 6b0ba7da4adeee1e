"""What is read off a solution: probes, flows, errors, matrices. Private."""
