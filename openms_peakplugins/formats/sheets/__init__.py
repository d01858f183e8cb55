"""Small tables that people type: sample sheets and lists of masses."""
