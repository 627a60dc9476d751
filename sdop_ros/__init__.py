"""Multi-robot rendezvous at the point nearest to every robot's convex region."""
