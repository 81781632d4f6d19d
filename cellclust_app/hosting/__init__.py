"""Start the server. Nothing here imports the numerics until the server is listening."""
