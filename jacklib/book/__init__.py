"""What only the book needs: the ledger, checks, proofs, figures and the build."""
