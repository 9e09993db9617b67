package space

// The kernels use only the NEON of ARMv8.0, which Go itself requires.
const vectorized = true
