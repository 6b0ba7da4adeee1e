"""The finite element method, with no physics: the space of unknowns, bases, element kernels and assembly."""
