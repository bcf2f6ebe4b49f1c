"""The model language, its compiler, the solvers and next-generation matrices."""
