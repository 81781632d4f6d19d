"""The downloads of a comparison's results, which Compare and Data share."""
