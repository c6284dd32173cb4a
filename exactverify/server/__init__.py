"""The page on which a referee drops an article: `exactverify serve`."""
