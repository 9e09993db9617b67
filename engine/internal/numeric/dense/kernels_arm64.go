package dense

// The kernels use only the NEON of ARMv8.0, which Go itself requires. They leave
// alone R18, which macOS and Windows reserve, and Go's own R27 and R28.
const vectorized = true

// widestTile is the number of columns in four vector registers.
const widestTile = 8
