"""Any model, split into groups that infect each other and exchange people (GSEM)."""
