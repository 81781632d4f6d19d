"""Running a comparison, and giving it in words and downloads. Compare and Data share it."""
