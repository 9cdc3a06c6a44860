"""What the checks on shuffles and subsets share."""
