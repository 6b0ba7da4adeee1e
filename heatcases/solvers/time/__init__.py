"""Time integration: the schemes, the step controllers and the integrator that drives them."""
