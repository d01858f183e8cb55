"""Running a picker or filter over files: in memory or streamed, on threads, in batches, on a cluster."""
