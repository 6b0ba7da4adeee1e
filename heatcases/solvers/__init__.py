"""Assembly, linear and nonlinear solvers, time stepping. Private."""
