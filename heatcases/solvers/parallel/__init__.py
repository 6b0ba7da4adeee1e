"""The communicator, for one process or many MPI ranks, and the partition of a model among them."""
