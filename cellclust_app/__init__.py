"""What the pages and the command line share. Nothing here is a public interface."""
