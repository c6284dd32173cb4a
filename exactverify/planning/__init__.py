"""Planning a trial: sample sizes and designs."""
