"""The paper's two maps. Both assume that a MinE ring has its steady length from birth."""
