"""One ordered map, and the executors that it runs on. No other package shares out work."""
