"""What every package uses: errors, records, wording, specs, and the guard on users' code."""
