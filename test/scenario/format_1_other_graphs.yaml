# The keys of format 1 that cannot share a file with format_1.yaml's. Add, and change nothing.
- {type: complete}
- {type: ring, directed: true}
- {type: random, dwell: 2, window: 6}
- {type: proximity, range: 4}
