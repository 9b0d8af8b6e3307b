"""What-if studies: changes to a case, sweeps over them, and their comparison."""
