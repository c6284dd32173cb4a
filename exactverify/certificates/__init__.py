"""Writing the certificates that `exactverify.checker` checks."""
